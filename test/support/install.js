import { execFile } from 'node:child_process'
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { delimiter, dirname, join, relative } from 'node:path'
import { promisify } from 'node:util'
import { gzipSync } from 'node:zlib'
import { tempFolder } from './files.js'
import { root } from './suite.js'

const SQLITE = join(root, 'node_modules/better-sqlite3')
const BINARY = 'build/Release/better_sqlite3.node'
const NOT_CHECKED_IN = /^(node_modules|dist|\.git|\.varve|\.env|storage|bench|test)$/

/** Runs a program to its end, and gives its standard output. A failure throws, with all that it printed. */
export async function shell([program, ...args], options) {
  try {
    return (await promisify(execFile)(program, args, options)).stdout
  } catch (error) {
    throw Object.assign(error, { message: `${error.message}\n${error.stdout}` })
  }
}

/** A copy of the sources, with nothing built or installed. Packing the checkout itself would rebuild its dist/. */
export function copyOfSources() {
  const copy = tempFolder()
  cpSync(root, copy, { recursive: true, filter: (file) => !NOT_CHECKED_IN.test(relative(root, file)) })
  return copy
}

/**
 * A user's machine: `npm(folder, ...args)` is the real npm, with the packages that this machine has cached but with an
 * exec cache of its own. better-sqlite3 finds the checkout's binary as its prebuilt one, and could not compile.
 */
export async function machine(settings = {}) {
  // What `npm test` and the test runner put into the environment is not a user's.
  const isOurs = /^(npm_(?!config_(registry|cache|userconfig|.*proxy)$)|VITEST|NODE_ENV$|INIT_CWD$)/
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOurs.test(name)))
  const paths = env.PATH.split(delimiter).filter((folder) => !folder.endsWith('.bin'))
  env.PATH = [dirname(process.execPath), ...paths].join(delimiter)

  const cache = tempFolder()
  const packages = join((await shell(['npm', 'config', 'get', 'cache'], { env })).trim(), '_cacache')
  mkdirSync(packages, { recursive: true })
  symlinkSync(packages, join(cache, '_cacache'))
  const config = {
    cache,
    prefer_offline: 'true',
    audit: 'false',
    fund: 'false',
    update_notifier: 'false',
    yes: 'true',
    better_sqlite3_local_prebuilds: prebuiltSqlite(),
    nodedir: join(cache, 'no-headers'),
    ...settings,
  }
  for (const [name, value] of Object.entries(config)) env[`npm_config_${name}`] = value
  return { env, execCache: join(cache, '_npx'), npm: (cwd, ...args) => shell(['npm', ...args], { cwd, env }) }
}

/** Runs `npm pack` in a folder, and gives the tarball's path. */
export async function pack({ npm }, folder) {
  const destination = tempFolder()
  const printed = await npm(folder, 'pack', '--pack-destination', destination)
  return join(destination, printed.trim().split('\n').at(-1))
}

/** The tarball of this checkout, built by its `prepare` script. */
export function packVarve(user) {
  const copy = copyOfSources()
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'))
  return pack(user, copy)
}

/** A folder with the archive that prebuild-install would download, under each name that it may look for. */
function prebuiltSqlite() {
  const { version } = JSON.parse(readFileSync(join(SQLITE, 'package.json'), 'utf8'))
  const archive = gzipSync(tar(BINARY, readFileSync(join(SQLITE, BINARY))), { level: 1 })
  const name = (libc) =>
    `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}${libc}-${process.arch}.tar.gz`
  return tempFolder({ [name('')]: archive, [name('musl')]: archive })
}

/** An archive of one file. The machine need have no tar program. */
function tar(name, content) {
  const header = Buffer.alloc(512)
  const fields = {
    0: name,
    100: '0000755',
    124: content.length.toString(8),
    148: `${' '.repeat(8)}0`,
    257: 'ustar\x0000',
  }
  for (const [offset, text] of Object.entries(fields)) header.write(text, Number(offset))
  header.write(
    `${header
      .reduce((sum, byte) => sum + byte)
      .toString(8)
      .padStart(6, '0')}\0`,
    148,
  )
  return Buffer.concat([header, content, Buffer.alloc(1024 + (-content.length & 511))])
}

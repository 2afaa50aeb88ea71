import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { App } from 'varve'
import { afterAll } from 'vitest'
import { tempFolder } from './files.js'
import { root } from './suite.js'

const cleanups = []
afterAll(() => Promise.allSettled(cleanups.splice(0).map((cleanup) => cleanup())))

/** The bundles that some files make up, in the order in which they first appear. */
const bundlesIn = (files) => [
  ...new Set(Object.keys(files).flatMap((file) => file.match(/^bundles\/[^/]+(?=\/)/)?.[0].replace(/^/, './') ?? [])),
]

/**
 * An application folder with an index.js, which has this checkout installed as `varve`.
 *
 *     createProject({ 'bundles/app/routes.ts': "export default (app) => app.get('/', (c) => c.text('Hi'))" })
 */
export function createProject(files, bundles = bundlesIn(files)) {
  const folder = tempFolder({
    'package.json': '{ "type": "module" }',
    'bundles/index.js': `export default ${JSON.stringify(bundles)}`,
    'index.js': `import { App } from 'varve'
      import bundles from './bundles/index.js'
      await new App(bundles, { pathBase: import.meta.dirname }).run()`,
    ...files,
  })
  mkdirSync(join(folder, 'node_modules'), { recursive: true })
  symlinkSync(root, join(folder, 'node_modules/varve'))
  for (const name of ['hono', 'zod']) symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name))
  return folder
}

/** A booted app in this process, closed when the test file ends. Its log lines collect in `app.logged`. */
export async function createApp(files, { bundles = bundlesIn(files), config, ...options } = {}) {
  const logged = []
  const to = [{ write: (line) => logged.push(JSON.parse(line)) }]
  const app = new App(bundles, {
    pathBase: createProject(files, bundles),
    env: 'test',
    config: { loggers: { default: { to, pretty: false }, error: { to } }, ...config },
    ...options,
  })
  cleanups.push(() => app.close())
  return Object.assign(await app.boot(), { logged })
}

/** Asks an app in this process, and gives `{ status, headers, text }`. */
export async function ask(app, path, init) {
  const response = await app.fetch(new Request(new URL(path, 'http://localhost'), init))
  return { status: response.status, headers: response.headers, text: await response.text() }
}

/** Starts `node index.js ...args`. The result has the `child`, its `stdout` and `stderr` so far, and `exited`. */
export function start(project, args = [], { env, ...options } = {}) {
  const child = spawn(process.execPath, [join(project, 'index.js'), ...args], {
    env: { PATH: process.env.PATH, ...env },
    cwd: project,
    ...options,
  })
  const running = {
    child,
    stdout: '',
    stderr: '',
    exited: once(child, 'close').then(([code, signal]) => code ?? signal),
  }
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (running[name] += text))
  cleanups.push(() => child.kill('SIGKILL'))
  return running
}

/** Runs `node index.js ...args` to its end, and gives `{ code, stdout, stderr }`. */
export async function run(project, args, options) {
  const running = start(project, args, options)
  return { code: await running.exited, stdout: running.stdout, stderr: running.stderr }
}

/** Starts a server on a free port. The result is that of `start`, with its `url` and a `stop()`. */
export async function serve(project, { args, env, ...options } = {}) {
  const running = start(project, args, { env: { PORT: '0', ...env }, ...options })
  const url = await new Promise((resolve, reject) => {
    running.child.stdout.on('data', () => {
      const [, address] = /Listening on (\S+)\s/.exec(running.stdout) ?? []
      if (address) resolve(address)
    })
    running.exited.then((code) => reject(new Error(`The server ended with ${code}:\n${running.stderr}`)))
  })
  const stop = () => running.child.kill('SIGTERM') && running.exited
  return Object.assign(running, { url, stop })
}

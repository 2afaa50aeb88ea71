import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { tempFolder } from '../support/files.js'
import { machine, shell } from '../support/install.js'
import { root } from '../support/suite.js'
import { readJson } from './registry.js'

const create = (cwd, args, env) => shell([process.execPath, join(root, 'bin/create-varve.js'), ...args], { cwd, env })

test('from a checkout, --no-install writes an app and says what comes next', async () => {
  const cwd = tempFolder()
  const printed = await create(cwd, ["Ann's Café", '--no-install'])
  expect(printed).toContain("Next:\n  cd 'Ann'\\''s Café'\n  npm install\n  npm run dev\n")

  const app = join(cwd, "Ann's Café")
  const names = '.gitignore README.md bundles config index.js package.json storage test tsconfig.json vendor web'
  expect(readdirSync(app).sort()).toEqual(names.split(' '))
  const { name, dependencies, allowScripts } = readJson(app, 'package.json')
  expect({ name, allowScripts }).toEqual({ name: 'ann-s-cafe', allowScripts: { 'better-sqlite3': true } })
  expect(dependencies.varve).toBe(`file:vendor/${readdirSync(join(app, 'vendor'))}`)
})

test.each([
  [[], 2, 'The folder is missing'],
  [['new', '--engine', 'nunjuks'], 2, 'Did you mean "nunjucks"?'],
  [['new', '--template', 'shop'], 2, 'There is no template "shop"'],
  [['new', '--colour'], 2, "Unknown option '--colour'"],
  [['new', 'blog'], 2, 'put -- before the flags'],
  [['.'], 1, 'is not an empty folder'],
  [['notes.txt'], 1, 'is not an empty folder'],
])('%j is refused, and nothing is asked or written', async (args, code, problem) => {
  const cwd = tempFolder({ 'notes.txt': 'Mine' })
  await expect(create(cwd, args)).rejects.toMatchObject({ code, stderr: expect.stringContaining(problem) })
  expect(readdirSync(cwd)).toEqual(['notes.txt'])
  expect(readFileSync(join(cwd, 'notes.txt'), 'utf8')).toBe('Mine')
})

test('an install that fails leaves the files, and says how to go on', async () => {
  const cwd = tempFolder()
  const { env } = await machine({ cache: tempFolder(), offline: 'true' })
  await expect(create(cwd, ['.'], env)).rejects.toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Next:\n  npm install\n'),
  })
  expect(readdirSync(cwd)).toContain('index.js')
})

test('the create-varve package asks for this version of varve', () => {
  const { version } = readJson(root, 'package.json')
  expect(readJson(root, 'packages/create-varve/package.json')).toMatchObject({
    version,
    dependencies: { varve: version },
  })
})

import { readdirSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { publint } from 'publint'
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { run, serve } from '../support/app.js'
import { tempFolder, writeFiles } from '../support/files.js'
import { copyOfSources, machine, pack, packVarve, shell } from '../support/install.js'
import { program, root, suite } from '../support/suite.js'
import { readJson, startRegistry } from './registry.js'

// With an empty npm cache, an install downloads everything.
vi.setConfig({ testTimeout: 600_000 })

let user
let tarball
beforeAll(async () => {
  user = await machine()
  tarball = await packVarve(user)
})

async function pageOf(app, path = '/') {
  const [, , ...args] = readJson(app, 'package.json').scripts.start.split(' ')
  const server = await serve(app, { args })
  const response = await fetch(server.url + path)
  const text = await response.text()
  await server.stop()
  expect(response.status, server.stderr).toBe(200)
  return text
}

async function expectToWork(app, text) {
  expect(await pageOf(app)).toContain(text)
  expect(await run(app, ['tasks/hello'])).toMatchObject({ code: 0, stdout: 'Hello from a task\n' })
  expect(await user.npm(app, 'test')).toMatch(/pass 1\n.*fail 0/)
  expect(await user.npm(app, 'run', 'typecheck')).toContain('No type errors')
}

test('the package passes publint', async () => {
  const { messages } = await publint({ pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer }, strict: true })
  expect(messages.filter(({ type }) => type !== 'suggestion')).toEqual([])
})

test('every dependency with an install script is listed in allowScripts', () => {
  const scripted = Object.entries(readJson(root, 'package-lock.json').packages)
    .filter(([path, { hasInstallScript, os }]) => path && hasInstallScript && !os)
    .map(([path]) => path.split('node_modules/').at(-1))
  expect(Object.keys(readJson(root, 'package.json').allowScripts)).toEqual(scripted)
})

test('an app made from a tarball works, outlives what made it, and takes a packaged bundle', async () => {
  const folder = tempFolder({ 'varve.tgz': readFileSync(tarball) })
  const printed = await user.npm(folder, 'exec', '--package=./varve.tgz', '--', 'create-varve', 'my-app')
  expect(printed).toContain('Next:\n  cd my-app\n  npm run dev\n')
  expect(readFileSync(join(folder, 'my-app/.gitignore'), 'utf8')).toContain('/node_modules')
  expect(await pageOf(join(folder, 'my-app'))).toContain('Your application is running')

  const app = join(tempFolder(), 'moved')
  renameSync(join(folder, 'my-app'), app)
  for (const path of [folder, user.execCache, join(app, 'node_modules')]) rmSync(path, { recursive: true })
  await user.npm(app, 'ci')
  await expectToWork(app, 'Your application is running')
  expect(await user.npm(app, 'exec', '--', 'varve', 'route:list')).toContain('Home:index')
  const shipped = readdirSync(join(app, 'node_modules/varve'), { recursive: true })
  expect(shipped.filter((file) => /(?<!\.d)\.ts$/.test(file) && !/skeleton|theme/.test(file))).toEqual([])

  const shop = tempFolder({
    'package.json': JSON.stringify({
      name: 'varve-shop',
      version: '1.0.0',
      type: 'module',
      varve: { root: 'dist' },
      peerDependencies: { varve: '*' },
    }),
    'dist/routes.js': "export default (app) => app.get('/shop', 'Shop:index')",
    'dist/controllers/ShopController.js': `import { Controller } from 'varve'
      export default class extends Controller { index() { this.set({ price: this.Price.of('tea') }) } }`,
    'dist/models/PriceModel.js': `import { Model } from 'varve'
      export default class extends Model { of(name) { return name.length } }`,
    'dist/models/PriceModel.d.ts': `import { Model } from 'varve'
      export default class PriceModel extends Model { of(name: string): number }`,
    'dist/templates/controllers/Shop/index.twig': '{% block price %}{{ price }}{% endblock %} euros',
  })
  await user.npm(app, 'install', await pack(user, shop))
  writeFiles(app, { 'bundles/index.js': "export default ['varve-shop', './bundles/app']" })
  expect(await pageOf(app, '/shop')).toBe('3 euros')

  const priceOverride = (price) => ({
    'bundles/app/models/PriceModel.ts': `import { override } from 'varve'
      export default override((Base) => class extends Base {
        of(name: string) { return ${price} }
      })`,
  })
  writeFiles(app, {
    ...priceOverride('super.of(name) * 2'),
    'bundles/app/templates/controllers/Shop/index.twig':
      "{% extends '@parent' %}{% block price %}Only {{ parent() }}{% endblock %}",
  })
  expect(await pageOf(app, '/shop')).toBe('Only 6 euros')
  await user.npm(app, 'run', 'typecheck')
  writeFiles(app, priceOverride('super.of(name).toFixed(2)'))
  await expect(user.npm(app, 'run', 'typecheck')).rejects.toThrow('bundles/app/models/PriceModel.ts(3,')
})

suite('from a git URL', { git: program('git') }, () => {
  test('an app with Nunjucks works', async () => {
    const cwd = copyOfSources()
    const git = ['git', '-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false']
    const env = { PATH: process.env.PATH }
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Start']]) await shell([...git, ...args], { cwd, env })

    const folder = tempFolder()
    const from = `--package=git+${pathToFileURL(cwd)}`
    await user.npm(folder, 'exec', from, '--', 'create-varve', 'my-app', '--engine', 'nunjucks', '--no-install')
    for (const path of [cwd, user.execCache]) rmSync(path, { recursive: true })
    await user.npm(join(folder, 'my-app'), 'install')
    await expectToWork(join(folder, 'my-app'), 'Home/index.njk')
  })
})

test('npm create varve makes a blog, from a registry', async () => {
  const thin = join(root, 'packages/create-varve')
  const published = [
    [readJson(root, 'package.json'), tarball],
    [readJson(thin, 'package.json'), await pack(user, thin)],
  ]
  const upstream = (await user.npm(root, 'config', 'get', 'registry')).trim().replace(/\/?$/, '/')
  const registry = await startRegistry(published, upstream)
  onTestFinished(registry.close)

  const { npm } = await machine({ registry: registry.url, replace_registry_host: 'never', noproxy: '127.0.0.1' })
  const folder = tempFolder()
  await npm(folder, 'create', 'varve', 'my-blog', '--', '--template', 'blog')
  expect(registry.requested).toEqual(expect.arrayContaining(['/create-varve', '/varve']))
  await expectToWork(join(folder, 'my-blog'), 'href="/blog"')
})

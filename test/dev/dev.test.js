import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { chromium } from 'playwright-core'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createProject, serve } from '../support/app.js'
import { tempFolder, writeFiles } from '../support/files.js'
import { freePort } from '../support/ports.js'
import { program, root, suite } from '../support/suite.js'

const CONTROLLER = 'bundles/app/controllers/HomeController.ts'
const TEMPLATE = 'bundles/app/templates/controllers/Home/index.twig'
const AS_BROWSER = { headers: { accept: 'text/html' } }
const PATIENCE = { timeout: 30_000 }

const controller = (word) => `import { Controller } from 'varve'
  export default class extends Controller {
    index() { this.set({ word: ${word} }) }
    about() { return { pid: process.pid, env: this.app.env, site: this.app.config.get('app.url'), url: this.request.url, body: this.request.body } }
  }`
const template = (text) => `<!doctype html><link rel="stylesheet" href="/site.css"><h1>${text} {{ word }}</h1>`
const files = {
  [CONTROLLER]: controller("'one'"),
  [TEMPLATE]: template('Page'),
  'bundles/app/web/site.css': 'h1 { color: rgb(1, 1, 1) }',
  'bundles/app/routes.ts': "export default (app) => { app.get('/', 'Home'); app.any('/about', 'Home:about') }",
}

async function develop(project) {
  const child = spawn(process.execPath, [join(root, 'bin/varve.js'), 'dev'], {
    cwd: project,
    env: { PATH: process.env.PATH, PORT: String(await freePort()) },
    stdio: ['ignore', 'pipe', 'ignore'],
  })
  const exited = once(child, 'exit')
  onTestFinished(() => child.kill() && exited)
  let stdout = ''
  child.stdout.on('data', (text) => (stdout += text))
  const url = await vi.waitUntil(() => /Listening on (\S+) \(development\)/.exec(stdout)?.[1], PATIENCE)
  const get = (path, init) => fetch(url + path, init)
  return {
    child,
    exited,
    url,
    get,
    text: async (path = '/') => (await get(path, AS_BROWSER)).text(),
    about: async (init) => (await get('/about', init)).json(),
  }
}

const isRunning = (pid) => {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}

test('the very next request shows an edit, and only code restarts the app', async () => {
  const project = createProject(files)
  const dev = await develop(project)
  const first = await dev.about({ method: 'POST', body: new URLSearchParams({ a: '1' }) })
  expect(first).toMatchObject({ env: 'development', url: `${dev.url}/about`, body: { a: '1' } })
  expect(first.site).toBe(dev.url.replace('127.0.0.1', 'localhost'))

  writeFiles(project, { [TEMPLATE]: template('Edited'), 'bundles/app/web/site.js': '', 'storage/note.json': '{}' })
  expect(await dev.text()).toContain('Edited one')
  expect((await dev.about()).pid).toBe(first.pid)

  writeFiles(project, { [CONTROLLER]: controller('process.env.WORD'), '.env': 'WORD=two' })
  expect(await dev.text()).toContain('Edited two')
  writeFiles(project, { '.env': 'WORD=three' })
  expect(await dev.text()).toContain('Edited three')
  expect(isRunning(first.pid)).toBe(false)

  writeFiles(project, {
    'bundles/app/models/NoteModel.ts': "import { Model } from 'varve'\nexport default class extends Model {}",
  })
  await vi.waitFor(() => expect(readFileSync(join(project, '.varve/types.d.ts'), 'utf8')).toContain('"Note"'), PATIENCE)

  const { pid } = await dev.about()
  dev.child.kill('SIGINT')
  expect(await dev.exited).toEqual([0, null])
  expect(isRunning(pid)).toBe(false)
})

test('a bundle outside the folder is watched too', async () => {
  const routes = (word) => ({ 'routes.mjs': `export default (app) => app.get('/', (c) => c.text('${word}'))` })
  const outside = tempFolder(routes('one'))
  const dev = await develop(createProject({}, [outside]))
  expect(await dev.text()).toBe('one')
  writeFiles(outside, routes('three'))
  expect(await dev.text()).toBe('three')
})

test('a mistake in the bundle list, from the very start, is a page whose text stays text', async () => {
  const project = createProject({ ...files, 'bundles/index.js': 'export default [<b>' })
  const dev = await develop(project)
  expect((await dev.get('/')).status).toBe(500)
  expect(await dev.text()).toMatch(/bundles\/index\.js:1\nexport default \[&lt;b&gt;/)
  writeFiles(project, { 'bundles/index.js': "export default ['./bundles/app']" })
  expect(await dev.text()).toContain('Page one')
})

test('the app ends with a watcher that is killed', async () => {
  const listening = "export default (app) => app.get('/', (c) => c.text(String(c.env.incoming.socket.localPort)))"
  const dev = await develop(createProject({ 'bundles/app/routes.js': listening }))
  const inner = `http://127.0.0.1:${await dev.text()}`
  expect((await fetch(inner)).status).toBe(200)
  dev.child.kill('SIGKILL')
  await vi.waitFor(() => expect(fetch(inner)).rejects.toThrow(), PATIENCE)
})

test('production has no trace of the reload', async () => {
  const server = await serve(createProject(files))
  expect(await (await fetch(server.url, AS_BROWSER)).text()).toBe(template('Page').replace('{{ word }}', 'one'))
  expect((await fetch(`${server.url}/.varve/reload.js`)).status).toBe(404)
  await server.stop()
})

suite('in Chromium', { chromium: program('chromium') }, () => {
  test('the page reloads by itself under the default policy, into a syntax error and out of it', async () => {
    const project = createProject(files)
    const dev = await develop(project)
    const browser = await chromium.launch({ executablePath: program('chromium') })
    onTestFinished(() => browser.close())
    const page = await browser.newPage()
    const response = await page.goto(dev.url)
    expect(response.headers()['content-security-policy']).toMatch(/^default-src 'self';(?!.*script-src)/)

    const edit = async (changes, text) => {
      writeFiles(project, changes)
      await page.getByText(text).waitFor()
    }
    await edit({ [TEMPLATE]: template('Edited') }, 'Edited one')
    await edit({ [CONTROLLER]: controller("'two'") }, 'Edited two')
    await edit({ [CONTROLLER]: controller('(') }, 'HomeController.ts:3')
    await edit({ [CONTROLLER]: controller('missing') }, /^missing is not defined$/)
    await edit({ [CONTROLLER]: controller("'three'") }, 'Edited three')

    writeFiles(project, { 'bundles/app/web/site.css': 'h1 { color: rgb(2, 2, 2) }' })
    const colour = () => page.locator('h1').evaluate((heading) => getComputedStyle(heading).color)
    await vi.waitFor(async () => expect(await colour()).toBe('rgb(2, 2, 2)'), PATIENCE)
  }, 120_000)
})

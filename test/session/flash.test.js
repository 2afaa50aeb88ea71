import { Client } from 'varve/testing'
import { beforeAll, beforeEach, expect, test } from 'vitest'
import { createApp } from '../support/app.js'

const page = "{{ this.app.flash.render() }}<aside>{{ this.app.flash.render('side') }}</aside>"
let app
let client
const shown = async (path = '/', headers = {}) => (await client.get(path, { headers })).texts('.flash')
const leave = (query) => client.get(`/set?${query}`, { follow: false })

beforeAll(async () => {
  app = await createApp({
    'bundles/a/routes.ts': `export default (app) => {
      for (const action of ['set', 'now', 'kinds', 'broken']) app.get('/' + action, 'A:' + action)
      app.get('/', 'A:index')
      app.get('/other', 'A:other')
    }`,
    'bundles/a/controllers/AController.ts': `import { Controller } from 'varve'
      export default class extends Controller {
        index() {}
        other() {}
        broken() {}
        now() { this.app.flash.info('now'); this.view.template('index') }
        set() { const { message, ...options } = this.request.query; this.app.flash.set(message, options); return this.response.redirect('/') }
        kinds() { for (const kind of ['success', 'error', 'warning', 'info']) this.app.flash[kind](kind); return this.response.redirect('/') }
      }`,
    'bundles/a/controllers/cells/BadCell.ts':
      "import { Cell } from 'varve'; export default class extends Cell { display() { throw new Error('bad') } }",
    'bundles/a/templates/controllers/A/index.twig': page,
    'bundles/a/templates/controllers/A/other.njk': page,
    'bundles/a/templates/controllers/A/broken.twig': `${page}{{ this.cell('Bad') }}`,
    'bundles/a/templates/controllers/Error/notFound.twig': page,
    'bundles/a/templates/partials/flash/undo.njk': '<p class="flash">{{ message }} {{ params.id }}</p>',
    'bundles/a/templates/partials/flash/warning.twig': '<p class="flash mine">{{ message }}!</p>',
  })
})
beforeEach(() => {
  client = new Client('http://localhost', app.fetch)
})

test.each(['/', '/other'])('a message shows once on %s after a redirect, escaped', async (path) => {
  await leave('message=<b>Saved</b>')
  expect(await shown(path)).toEqual(['<b>Saved</b>'])
  expect(await shown(path)).toEqual([])
})

test('a message for the same request needs no session', async () => {
  expect(await shown('/now')).toEqual(['now'])
  expect(client.page.headers.has('set-cookie')).toBe(false)
  expect(await shown()).toEqual([])
})

test('each kind has a template that a bundle can override, and they keep their order', async () => {
  expect(await shown('/kinds')).toEqual(['success', 'error', 'warning!', 'info'])
  expect(client.page.texts('.flash-error[role=alert]')).toEqual(['error'])
})

test('template, params, key and clear', async () => {
  await leave('message=first')
  await leave('message=aside&key=side')
  await leave('message=second&template=undo&params[id]=7&clear=1')
  expect(await shown()).toEqual(['second 7', 'aside'])
  expect(client.page.texts('aside')).toEqual(['aside'])
})

test('an unknown template fails where the message is set', async () => {
  expect((await leave('message=x&template=udno')).status).toBe(500)
  expect(app.logged.at(-1).err.message).toContain('partials/flash/undo')
})

test('a favicon, a picture, HEAD or a page that fails does not use it up', async () => {
  await leave('message=kept')
  await client.get('/favicon.ico')
  await client.get('/gone.png', { headers: { 'sec-fetch-dest': 'image' } })
  await client.request('/', { method: 'HEAD' })
  expect((await client.get('/broken')).status).toBe(500)
  expect(await shown()).toEqual(['kept'])
})

test('of ten pages at once, one shows it', async () => {
  await leave('message=once')
  expect((await Promise.all(Array.from({ length: 10 }, () => shown()))).flat()).toEqual(['once'])
})

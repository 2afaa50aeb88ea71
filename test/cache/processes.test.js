import { Client } from 'varve/testing'
import { describe, expect, test, vi } from 'vitest'
import { createProject, run, serve } from '../support/app.js'
import { redis, startRedis } from '../support/servers.js'
import { suite } from '../support/suite.js'

const files = {
  'bundles/a/migrations/001_notes.js':
    "export const up = (db) => db.schema.createTable('notes', (table) => table.text('text')); export const down = () => {}",
  'bundles/a/models/NoteModel.js': `import { Model } from 'varve'
    export default class extends Model {
      static defaults = { cache: { dependsOn: ['notes'] } }
      async list() { return { notes: await this.db().table('notes').pluck('text'), by: process.pid } }
    }`,
  'bundles/a/routes.js': `export default (app) => {
    app.get('/notes', async (c) => c.json(await app.registry.models.Note.list()))
    app.get('/enter', (c) => c.var.app.session.set('name', 'Ann') ?? c.text('in'))
    app.get('/page', async (c) => c.html(await c.var.app.view.render('layouts/default')))
    app.get('/who', async (c) => c.text(await c.var.app.session.get('name', 'nobody')))
    if (app.console) app.get('/add', async (c) => c.json(await app.database.connection().table('notes').insert({ text: 'cron' })))
  }`,
}

function shareOneStore(environment) {
  test('a session made in one is seen in the other, and a write by the task is on the next page of both', async () => {
    const [project, env] = [createProject(files), await environment()]
    const servers = [await serve(project, { env, args: ['--migrate'] }), await serve(project, { env })]
    const client = new Client(servers[0].url)
    const fromBoth = async (path) => [await client.get(servers[0].url + path), await client.get(servers[1].url + path)]

    await client.get('/enter')
    expect((await fromBoth('/who')).map(({ text }) => text)).toEqual(['Ann', 'Ann'])
    const cached = (notes) => Array(2).fill({ notes, by: servers[0].child.pid })
    expect((await fromBoth('/notes')).map((page) => page.json())).toEqual(cached([]))

    for (const task of ['add', 'cache:clear']) {
      expect((await run(project, [task], { env })).code).toBe(0)
      expect((await fromBoth('/notes')).map((page) => page.json())).toEqual(cached(['cron']))
    }
    expect((await client.get('/who')).text).toBe('Ann')
  })
}

describe('two servers and a task on files', () => shareOneStore(() => ({})))

suite('two servers and a task on Redis', redis, () => {
  shareOneStore(async () => ({ REDIS_URL: (await startRedis()).url }))

  test('with Redis stopped and started under load, pages are served, sessions fail loudly, and all recovers', async () => {
    const store = await startRedis()
    const { url } = await serve(createProject(files), { env: { REDIS_URL: store.url }, args: ['--migrate'] })
    const statusOf = async (path) => (await new Client(url).get(path)).status
    const statuses = []
    let isLoading = true
    const load = Array.from({ length: 8 }, async () => {
      while (isLoading && statuses.length < 50_000) statuses.push(await statusOf('/notes'))
    })
    const further = (mark = statuses.length) => vi.waitUntil(() => statuses.length > mark + 100, 30_000)

    const member = new Client(url)
    await member.get('/enter')
    await further()
    await store.stop()
    await further()
    expect([await statusOf('/enter'), (await member.get('/page')).status]).toEqual([500, 200])
    await store.start()
    await vi.waitUntil(async () => (await statusOf('/enter')) === 200, 20_000)
    await further()
    isLoading = false
    await Promise.all(load)
    expect(new Set(statuses)).toEqual(new Set([200]))
  })
})

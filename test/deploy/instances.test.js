import { afterAll, expect, test } from 'vitest'
import { send } from '../server/support.js'
import { createProject, serve } from '../support/app.js'
import { createDatabase } from '../support/databases.js'
import { nginx, startNginx } from '../support/nginx.js'
import { startRedis } from '../support/servers.js'
import { program, suite } from '../support/suite.js'

const files = {
  'bundles/a/migrations/20250101000000_visits.js': `
    export const up = (db) => db.schema.createTable('visits', (table) => table.increments())
    export const down = (db) => db.schema.dropTable('visits')`,
  'bundles/a/routes.js': `export default (app) => app.get('/visit', async (c) => {
    const { session, database } = c.var.app
    const mine = ((await session.get('visits')) ?? 0) + 1
    await session.set('visits', mine)
    const [{ id }] = await database.connection().table('visits').insert({}, ['id'])
    return c.json({ mine, all: id, pid: process.pid })
  })`,
}
const needs = { ...nginx, 'redis-server': program('redis-server'), TEST_POSTGRES_URL: process.env.TEST_POSTGRES_URL }

suite('two instances behind one nginx', needs, () => {
  let database
  afterAll(() => database?.drop())

  test('share PostgreSQL and Redis, and a session survives killing either', async () => {
    database = await createDatabase('postgres')
    const redis = await startRedis()
    const env = {
      DATABASE_URL: database.url,
      REDIS_URL: redis.url,
      APP_KEY: 'k'.repeat(32),
      TRUSTED_PROXIES: 'loopback',
    }
    const projects = [createProject(files), createProject(files)]
    const launch = (project, PORT = '0') => serve(project, { args: ['--migrate'], env: { ...env, PORT } })
    const servers = await Promise.all(projects.map((project) => launch(project)))
    const proxy = await startNginx(projects[0], { upstreams: servers.map(({ url }) => url) })

    let cookie = ''
    let visits = 0
    const visit = async () => {
      const { headers, text } = await send(proxy.url, '/visit', { headers: { cookie } })
      cookie = headers['set-cookie']?.[0].split(';')[0] ?? cookie
      visits += 1
      expect(JSON.parse(text)).toMatchObject({ mine: visits, all: visits })
      return JSON.parse(text).pid
    }
    expect(new Set([await visit(), await visit()]).size).toBe(2)
    for (const [index, project] of projects.entries()) {
      const { child, exited, url } = servers[index]
      child.kill('SIGKILL')
      await exited
      expect([await visit(), await visit()]).toEqual(Array(2).fill(servers[1 - index].child.pid))
      servers[index] = await launch(project, new URL(url).port)
    }

    expect((await send(servers[0].url, '/readyz')).status).toBe(200)
    await redis.stop()
    expect((await send(servers[0].url, '/readyz')).status).toBe(503)
    await Promise.all(servers.map((server) => server.stop()))
  })
})

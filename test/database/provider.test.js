import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { createProject, run } from '../support/app.js'

const files = {
  'bundles/app/models/NoteModel.js': `import { column, TableModel } from 'varve'
    export default TableModel({ columns: { id: column.id() } })`,
  'bundles/app/routes.js': `import { createRequire } from 'node:module'
    const loaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('/knex/'))
    export default (app) => {
      app.get('/idle', (c) => c.json([app.database.inTransaction, loaded()]))
      app.get('/query', async (c) => c.json([await app.database.connection().raw('select 1 as n'), loaded()]))
    }`,
  'no-pg.cjs': `const Module = require('node:module')
    const resolve = Module._resolveFilename
    Module._resolveFilename = (name, ...rest) => resolve(name === 'pg' ? './not-installed' : name, ...rest)`,
}

test('SQLite in storage/ needs no set-up, and knex loads with the first connection', async () => {
  const project = createProject(files)
  expect(JSON.parse((await run(project, ['idle'])).stdout)).toEqual([false, false])
  expect(JSON.parse((await run(project, ['query'], { cwd: '/' })).stdout)).toEqual([[{ n: 1 }], true])
  expect(existsSync(join(project, 'storage/app.sqlite'))).toBe(true)
})

test('DATABASE_URL chooses the database, and a missing driver is named', async () => {
  const env = { DATABASE_URL: 'postgres://127.0.0.1:1/none', NODE_OPTIONS: '--require ./no-pg.cjs' }
  const { code, stdout, stderr } = await run(createProject(files), ['query'], { env })
  expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('Run: npm install pg')])
})

test.each([
  [
    "{ url: 'sqlite:one.sqlite' }",
    "{ client: 'sqlite', connection: { filename: 'two.sqlite' } }",
    'both `url` and `connection`',
  ],
  [
    "{ client: 'pg', connection: { port: 1 } }",
    "{ url: 'sqlite:two.sqlite', connection: null }",
    'a `client` for postgres',
  ],
  [
    "{ client: 'pg', connection: { port: 1 } }",
    "{ url: 'sqlite:two.sqlite', connection: null, client: null }",
    '{"n":1}',
  ],
])('%s under %s gives %s', async (lower, upper, expected) => {
  const config = (main) => `export default { connections: { main: ${main} } }`
  const layers = { 'bundles/app/config/database.js': config(lower), 'config/database.js': config(upper) }
  const { stdout, stderr } = await run(createProject({ ...files, ...layers }), ['query'])
  expect(stdout + stderr).toContain(expected)
})

import { expect, onTestFinished, test } from 'vitest'
import { createProject, run } from '../support/app.js'
import { createDatabase, eachDatabase } from '../support/databases.js'
import { modelFiles } from './support.js'

const project = createProject({
  ...modelFiles({ Reading: 'TableModel({ columns: { id: column.id(), note: column.string() } })' }),
  'bundles/app/routes.js': `export default (app) => app.get('/read/{rows}', async (c) => {
    let [count, peak] = [0, 0]
    for await (const { id } of app.registry.models.Reading.query().where('id', '<', c.req.param('rows')).stream()) {
      if (++count % 50_000 > 0) continue
      gc()
      const { heapUsed, external } = process.memoryUsage()
      peak = Math.max(peak, heapUsed + external)
    }
    return c.json({ count, peak })
  })`,
})

eachDatabase('streaming', (dialect) => {
  test('1,000,000 rows take no more memory than 100,000, within 20%', async () => {
    const server = await createDatabase(dialect)
    onTestFinished(() => server.drop())
    await server.script(`
      create table digits (n integer);
      insert into digits values ${Array.from({ length: 100 }, (_, n) => `(${n})`)};
      create view readings as select a.n * 10000 + b.n * 100 + c.n as id, 'a note of some forty characters, or about' as note
        from digits a cross join digits b cross join digits c;`)
    const env = { DATABASE_URL: server.url, NODE_OPTIONS: '--expose-gc' }
    const read = async (rows) => JSON.parse((await run(project, [`read/${rows}`], { env })).stdout)
    const [few, many] = [await read(100_000), await read(1_000_000)]
    expect([few.count, many.count]).toEqual([100_000, 1_000_000])
    expect(many.peak).toBeLessThan(few.peak * 1.2)
  })
})

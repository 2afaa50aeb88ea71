import { setImmediate } from 'node:timers/promises'
import { beforeEach, expect, test } from 'vitest'
import { eachDatabase } from '../support/databases.js'
import { appWith, failure, withModels } from './support.js'

const MODELS = {
  Maker: `TableModel({
    history: true,
    columns: { id: column.id(), name: column.string({ unique: true }) },
  })`,
  Counter: `TableModel({
    columns: { id: column.id(), left: column.int({ default: 2, min: 0 }), small: column.smallint({ default: 32766 }), big: column.bigint({ default: 2n ** 63n - 2n }), none: column.int({ nullable: true }) },
  })`,
  Product: `TableModel({
    columns: { id: column.id(), stock: column.int({ default: 0 }), price: column.decimal({ default: '0.10' }), makerId: column.int({ nullable: true }) },
    relations: { maker: belongsTo('Maker') },
  })`,
}
const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)))

eachDatabase('work side by side', (dialect) => {
  const t = withModels(dialect, MODELS)
  const stock = async () => (await t.Product.find(id)).stock
  let id
  beforeEach(async () => {
    for (const table of ['products', 'makers']) await t.db.table(table).del()
    ;({ id } = await t.Product.create({}))
  })

  test.each([
    ['increment()', (query) => query.increment('stock')],
    ['forUpdate()', async (query) => (await query.forUpdate().first()).stock++],
  ])('%s loses no update in units of work that have read the row before', async (_, add) => {
    await times(4, () =>
      t.database.unitOfWork(async () => {
        const product = await t.Product.find(id)
        product.price = '2.00'
        await add(t.Product.query().where({ id }))
      }),
    )
    expect(await t.Product.find(id)).toMatchObject({ stock: 4, price: '2.00' })
  })

  test('a bulk write in a unit goes by the row as it is', async () => {
    await t.database.unitOfWork(async () => {
      await t.Product.find(id)
      await t.db.table('products').update({ stock: 9 })
      await t.Product.updateAll({ id }, { stock: 0 })
    })
    expect(await stock()).toBe(0)
  })

  test('adding to a decimal is exact', async () => {
    await times(2, () => t.Product.query().where({ id }).increment('price', '0.10'))
    expect(await t.Product.findOne({ price: '0.30' })).toMatchObject({ id })
  })

  test("adding keeps a column's rules", async () => {
    const counter = await t.Counter.create({})
    const take = () => t.Counter.query().where({ id: counter.id }).increment('left', -1)
    const outcomes = await times(3, () => take().catch(({ fields }) => fields.left))
    expect([outcomes.sort(), (await counter.refresh()).left]).toEqual([[1, 1, 'Left must be at least 0.'], 0])
  })

  test("adding stops at the end of a column's range, and leaves null", async () => {
    const counter = await t.Counter.create({})
    const add = (property) => t.Counter.query().where({ id: counter.id }).increment(property)
    for (const property of ['small', 'big', 'none']) await add(property)
    for (const property of ['small', 'big']) {
      expect(await failure(() => add(property))).toMatchObject({
        code: 'E_WRITE_FAILED',
        message: expect.stringMatching(/out of range/i),
      })
    }
    expect(await counter.refresh()).toMatchObject({ small: 32767, big: 2n ** 63n - 1n, none: null })
  })

  test('a change that is made during a save is still a change afterwards', async () => {
    const product = await t.Product.find(id)
    product.stock = 1
    const saving = product.save()
    product.stock = 2
    await saving
    expect([await stock(), product.changes()]).toEqual([1, { stock: { from: 1, to: 2 } }])
  })

  test('a new entity is inserted once', async () => {
    const maker = t.Maker.build({ name: 'Ann' })
    const products = await times(3, () => t.Product.create({ maker }))
    expect([await t.Maker.query().count(), products.map(({ makerId }) => makerId)]).toEqual([
      1,
      Array(3).fill(maker.id),
    ])
  })

  test('upserts of one new row all succeed, also with a history', async () => {
    await times(4, () => t.Maker.upsert([{ name: 'Ann' }], { by: ['name'] }))
    expect(await t.Maker.query().count()).toBe(1)
  })

  test('more streams than the pool has connections can each make queries', async () => {
    await t.Product.createMany(Array(3000).fill({}))
    const counts = await times(11, async () => {
      let count = 0
      for await (const _ of t.Product.query().stream()) {
        if (count++ > 0) continue
        await setImmediate()
        await t.Maker.query().count()
      }
      return count
    })
    expect(counts).toEqual(Array(11).fill(3001))
  })

  test('a stream in a transaction gives each row once, in order, though the loop moves it', async () => {
    await t.Product.createMany(Array.from({ length: 600 }, (_, index) => ({ stock: 600 - index })))
    const seen = []
    await t.database.transaction(async () => {
      for await (const product of t.Product.query().orderBy('stock').stream()) {
        if (seen.push(product.stock) <= 5) await Object.assign(product, { stock: 1000 }).save()
      }
    })
    expect(seen).toEqual([...Array(601).keys()])
  })

  test('a nested transaction that fails leaves its unit of work only what came before it', async () => {
    await t.database.unitOfWork(async () => {
      const product = await t.Product.find(id)
      product.price = '2.00'
      const nested = t.database.transaction(async () => {
        await Object.assign(product, { stock: -5, price: '3.00' }).save()
        product.maker = t.Maker.build({ name: 'Ann' })
        throw new Error('No')
      })
      await nested.catch(() => {})
    })
    expect(await t.Product.find(id)).toMatchObject({ stock: 0, price: '2.00', makerId: null })
    expect(await t.Maker.query().count()).toBe(0)
  })

  test('what a failed nested transaction read is read again', async () => {
    await t.database.unitOfWork(async () => {
      const nested = t.database.transaction(async () => {
        await t.db.table('products').update({ stock: 100 })
        throw await t.Product.find(id)
      })
      await nested.catch(() => {})
      ;(await t.Product.find(id)).stock++
    })
    expect(await stock()).toBe(1)
  })

  test('a stream in a transaction does not meet the rows that its loop inserts', async () => {
    await t.Product.createMany(Array(500).fill({}))
    let count = 0
    await t.database.transaction(async () => {
      for await (const product of t.Product.query().stream()) if (count++ < 3) await product.copy().save()
    })
    expect(count).toBe(501)
  })

  test('a read-only transaction cannot write', async () => {
    const writing = () => t.database.transaction(() => t.Product.create({}), { readOnly: true })
    expect((await failure(writing)).code).toBe('E_READ_ONLY')
  })

  test('an app closes while a stream is open', async () => {
    await t.Product.createMany(Array(3000).fill({}))
    const app = await appWith(MODELS, { main: t.server.url })
    const stream = app.registry.models.Product.query().stream()
    await stream.next()
    await expect(app.close()).resolves.toBeUndefined()
    await stream.return()
  })
})

import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { eachDatabase } from '../support/databases.js'
import { failure, withModels } from './support.js'

const MODELS = {
  Price:
    'TableModel({ history: true, columns: { id: column.id(), amount: column.decimal(), note: column.json({ default: [] }) } })',
  Person: `TableModel({
    history: true,
    columns: { id: column.id(), name: column.string({ unique: true }), updatedAt: column.updatedAt() },
    relations: { notes: hasMany('Note') },
    hooks: { beforeSave(person) { person.name = person.name.trim() } },
    entity: class extends Entity { greet() { return 'Hi, ' + this.name } },
  })`,
  Employee: "TableModel({ parent: 'Person', columns: { badge: column.int({ unique: true }) } })",
  Manager: "TableModel({ parent: 'Employee', columns: { budget: column.decimal() } })",
  Guest: "TableModel({ parent: 'Person', history: true, columns: { room: column.int() } })",
  Note: "TableModel({ columns: { id: column.id(), personId: column.int() }, relations: { boss: belongsTo('Manager', { foreignKey: 'personId', constraint: false }) } })",
}
const day = (n) => new Date(Date.UTC(2030, 0, n))

eachDatabase('history', (dialect) => {
  const t = withModels(dialect, { Price: MODELS.Price })
  const versions = async (...args) =>
    (await t.Price.history(...args)).map(({ entity, validFrom, validTo }) => [entity.amount, validFrom, validTo])
  const on = (n, fn) => vi.setSystemTime(day(n)) && fn()
  beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }))
  afterEach(() => void vi.useRealTimers())

  test('every update and delete keeps the earlier version', async () => {
    const price = await on(2, () => t.Price.create({ amount: '1' }))
    const { id } = price
    await on(4, () => t.Price.updateAll({ id }, { amount: '2' }))
    await on(6, () => Object.assign(price, { amount: '3' }).save())
    const all = [
      ['1.00', day(2), day(4)],
      ['2.00', day(4), day(6)],
      ['3.00', day(6), null],
    ]
    expect(await versions(id)).toEqual(all)
    expect(await versions(id, { from: day(4), to: day(5) })).toEqual([all[1]])
    expect(await versions(id, { from: day(5) })).toEqual(all.slice(1))

    await on(8, () => price.delete())
    const amounts = await Promise.all([1, 2, 3, 4, 7, 8].map(async (n) => (await t.Price.asOf(id, day(n)))?.amount))
    expect(amounts).toEqual([undefined, '1.00', '1.00', '2.00', '3.00', undefined])
    const past = await t.Price.asOf(id, day(3))
    expect(past).toEqual({ id, amount: '1.00', note: [] })
    expect(await failure(() => past.save())).toMatchObject({ code: 'E_ENTITY_CLOSED' })
    expect(await failure(() => t.Price.asOf(id))).toMatchObject({ code: 'E_CONDITION_INVALID' })
  })

  test('a row that is older than its history has no known start, and a rollback leaves no version', async () => {
    await t.db.table('prices').insert({ id: 900, amount: 5, note: '[]' })
    await on(2, () => t.Price.upsert([{ id: 900, amount: '6' }]))
    await failure(() =>
      t.database.transaction(() => t.Price.deleteAll({ id: 900 }).then(() => Promise.reject(new Error('no')))),
    )
    expect(await versions(900)).toEqual([
      ['5.00', null, day(2)],
      ['6.00', day(2), null],
    ])
  })

  test('updates at the same time each keep a version', async () => {
    const { id } = await t.Price.create({ amount: '0' })
    const update = async (n) => Object.assign(await t.Price.find(id), { amount: String(n) }).save()
    await Promise.all([1, 2, 3, 4, 5].map(update))
    expect((await versions(id)).map(([amount]) => Number(amount)).sort()).toEqual([0, 1, 2, 3, 4, 5])
  })
})

eachDatabase('inheritance', (dialect) => {
  const t = withModels(dialect, MODELS)
  const counts = () => Promise.all([t.Person, t.Employee, t.Manager].map((model) => model.query().count()))

  test("a child's tables read and write as one, with the parent's relations, hooks, class and history", async () => {
    await t.Person.create({ name: 'Bob' })
    const [ann] = await t.Manager.createMany([{ name: ' Ann ', badge: 1, budget: '10', notes: [{}] }])
    expect(await counts()).toEqual([2, 1, 1])
    const found = await t.Manager.query().where({ name: 'Ann', badge: 1 }).whereHas('notes').with('notes.boss').first()
    expect([found.greet(), found.notes[0].boss.budget]).toEqual(['Hi, Ann', '10.00'])

    await Object.assign(found, { name: 'Anna', budget: '20' }).save()
    expect(await t.Manager.updateAll({ name: 'Anna' }, { badge: 2 })).toBe(1)
    expect(await t.Manager.find(ann.id)).toMatchObject({ name: 'Anna', badge: 2, budget: '20.00' })
    expect((await t.Person.history(ann.id)).map(({ entity }) => entity.name)).toEqual(['Ann', 'Anna', 'Anna'])

    expect((await failure(() => t.Employee.create({ name: 'Cy', badge: 2 }))).properties).toEqual(['badge'])
    expect(await counts()).toEqual([2, 1, 1])
    await found.delete()
    expect(await counts()).toEqual([1, 0, 0])
  })

  test("in a unit of work, a write through the parent reaches the child's entity", async () => {
    const { id } = await t.Guest.create({ id: 100, name: 'Eve', room: 1 })
    await t.database.unitOfWork(async () => {
      const guest = await t.Guest.find(id)
      await t.Person.updateAll({ id }, { name: 'Eva' })
      expect([guest.name, guest.changes()]).toEqual(['Eva', {}])
      await t.Person.deleteAll({ id })
      expect(await t.Guest.find(id)).toBeNull()
    })
  })

  test("a write through the parent is in the child's history", async () => {
    const { id } = await t.Guest.create({ name: 'Dee', room: 7 })
    await t.Person.updateAll({ id }, { name: 'Di' })
    await t.Person.deleteAll({ id })
    expect((await t.Guest.history(id)).map(({ entity }) => `${entity.name} ${entity.room}`)).toEqual(['Dee 7', 'Di 7'])
  })
})

import fc from 'fast-check'
import { expect, it } from 'vitest'
import { createDatabase, eachDatabase } from '../support/databases.js'
import { models, NO_DIFFERENCE, openApp, unordered } from './support.js'

const text = fc.constantFrom('', 'a', "it's", 'a?b', 'x\\y', 'é"')
const typed = (type, options = {}, initial = fc.constant(undefined), canIndex = true) =>
  fc.record({
    type: fc.constant(type),
    options: fc.record({
      ...options,
      nullable: fc.boolean(),
      default: fc.option(initial, { nil: undefined, freq: 2 }),
    }),
    index: canIndex ? fc.constantFrom(undefined, undefined, 'index', 'unique') : fc.constant(undefined),
  })
const column = fc.oneof(
  ...['smallint', 'int', 'bigint'].map((type) => typed(type, {}, fc.integer({ min: -9, max: 9 }))),
  typed(
    'decimal',
    { precision: fc.constantFrom(8, 12, 30), scale: fc.constantFrom(1, 4) },
    fc.constantFrom('0', '-1.5'),
  ),
  ...['float', 'double'].map((type) => typed(type, {}, fc.constantFrom(0, 1.5, -2))),
  typed('string', { maxLength: fc.constantFrom(10, 80) }, text),
  typed('text', {}, text, false),
  typed('boolean', {}, fc.boolean()),
  typed('uuid'),
  typed('date', {}, fc.constantFrom('now', '2024-05-01')),
  ...['datetime', 'timestamp'].map((type) =>
    typed(type, { precision: fc.constantFrom(0, 3, 6) }, fc.constantFrom('now', '2024-05-01 10:00:00')),
  ),
  typed('json', {}, fc.constantFrom([], { b: "it's", a: 1 }), false),
  typed('binary', {}, undefined, false),
  typed('enum', { values: fc.subarray(['b', "c'd", 'e?']).map((more) => ['a', ...more]) }, fc.constant('a')),
)
const NAMES = ['Ant', 'Bee', 'Cat']
const action = fc.constantFrom(undefined, 'cascade', 'set null', 'restrict')
const pointer = fc.record({ to: fc.constantFrom(...NAMES), onDelete: action, onUpdate: action, index: fc.boolean() })
const table = fc.record({
  id: fc.constantFrom('id', 'id', 'bigint'),
  columns: fc.record({ one: column, two: column, order: column }, { requiredKeys: [] }),
  pointers: fc.record({ left: pointer, right: pointer }, { requiredKeys: [] }),
  pairIndex: fc.boolean(),
  history: fc.boolean(),
  partner: fc.option(fc.constantFrom(...NAMES), { freq: 2 }),
})
const schema = fc.record(Object.fromEntries(NAMES.map((name) => [name, table])), { requiredKeys: ['Ant'] })

function filesOf(tables) {
  const json = JSON.stringify
  const definitions = Object.entries(tables).map(([name, { id, columns, pointers, pairIndex, history, partner }]) => {
    const keys = Object.entries(pointers).filter(([, { to }]) => tables[to])
    const properties = [
      `id: column.${id}({ primary: true, generated: true })`,
      ...Object.entries(columns).map(
        ([
          property,
          {
            type,
            options: { values, ...options },
            index,
          },
        ]) => {
          return `${property}: column.${type}(${values ? `${json(values)}, ` : ''}${json({ ...options, ...(index && { [index]: true }) })})`
        },
      ),
      ...keys.map(
        ([role, { to, index }]) =>
          `${role}Id: column.${tables[to].id === 'id' ? 'int' : 'bigint'}(${json({ nullable: true, index })})`,
      ),
    ]
    const relations = [
      ...keys.map(
        ([role, { to, onDelete, onUpdate }]) => `${role}: belongsTo('${to}', ${json({ onDelete, onUpdate })})`,
      ),
      ...(tables[partner] ? [`partners: manyToMany('${partner}')`] : []),
    ]
    const indexes = pairIndex && keys.length > 0 ? [{ columns: [`${keys[0][0]}Id`, 'id'] }] : []
    return [
      name,
      `{ history: ${history}, columns: { ${properties} }, relations: { ${relations} }, indexes: ${json(indexes)} }`,
    ]
  })
  return models(Object.fromEntries(definitions))
}

/** A table that no model maps any more is left alone, so the key that it points at cannot change its type. */
const keepKeys = (first, second) => {
  const staysMapped = Object.keys(first).every((name) => second[name] && !first[name].partner)
  return Object.fromEntries(
    Object.entries(second).map(([name, next]) => [
      name,
      { ...next, id: staysMapped ? next.id : (first[name] ?? next).id },
    ]),
  )
}

eachDatabase('random pairs of schemas', (dialect) => {
  it('leave no difference after a migration, and the first schema after its rollback', {
    timeout: 600_000,
  }, async () => {
    const property = fc.asyncProperty(schema, schema, async (first, second) => {
      const server = await createDatabase(dialect)
      const [before, after] = [first, keepKeys(first, second)].map((tables) =>
        openApp({ main: server.url }, filesOf(tables)),
      )
      try {
        await before.evolve('--bundle app')
        expect(await before.command('db:diff --check')).toEqual(NO_DIFFERENCE)
        const original = unordered(await before.schema())
        const source = await after.evolve()
        expect(await after.command('db:diff --check'), source).toEqual(NO_DIFFERENCE)
        if (source) await after.command('db:rollback')
        expect(unordered(await after.schema()), source).toEqual(original)
      } finally {
        await Promise.all([before.close(), after.close()])
        await server.drop()
      }
    })
    const { SEED = 5, RUNS = 8 } = process.env
    await fc.assert(property, { seed: Number(SEED), numRuns: Number(RUNS), endOnFailure: true })
  })
})

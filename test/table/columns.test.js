import { randomUUID } from 'node:crypto'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { eachDatabase } from '../support/databases.js'
import { failure, withModels } from './support.js'

process.env.TZ = 'Pacific/Auckland'

const digits = (count, scale) =>
  fc.bigInt(1n - 10n ** count, 10n ** count - 1n).map((units) => {
    const text = String(units < 0 ? -units : units).padStart(scale + 1, '0')
    return `${units < 0 ? '-' : ''}${text.slice(0, -scale)}.${text.slice(-scale)}`
  })
const between = (min, max) => fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true })
const text = (maxLength) => fc.string({ unit: 'binary', maxLength }).filter((value) => !value.includes('\0'))
const finite = (limits) => fc.double({ noNaN: true, noDefaultInfinity: true, ...limits }).map((value) => value + 0)
const degrees = fc.integer({ min: -80e6, max: 80e6 }).map((value) => value / 1e6)
const position = (size) => fc.array(degrees, { minLength: size, maxLength: size })

const TYPES = {
  small: ['smallint(#)', fc.integer({ min: -32768, max: 32767 })],
  whole: ['int(#)', fc.integer()],
  big: ['bigint(#)', fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
  money: ['decimal({ precision: 15, scale: 2, ...# })', digits(15n, 2)],
  wide: ['decimal({ precision: 38, scale: 10, ...# })', digits(38n, 10)],
  single: ['float(#)', fc.integer({ min: -99999, max: 99999 }).map((value) => value / 100)],
  precise: ['double(#)', finite()],
  line: ['string({ maxLength: 40, ...# })', text(40)],
  prose: ['text(#)', text(400)],
  flag: ['boolean(#)', fc.boolean()],
  token: ['uuid(#)', fc.uuid()],
  day: ['date(#)', between('1000-01-01', '9999-12-31').map((date) => date.toISOString().slice(0, 10))],
  moment: ['datetime(#)', between('1000-01-01', '9999-12-31')],
  stamp: ['timestamp(#)', between('1971-01-01', '2037-12-31')],
  data: ['json(#)', fc.jsonValue({ maxDepth: 3 }).map((value) => JSON.parse(JSON.stringify(value)))],
  state: ["enum(['on', 'it\\'s off'], #)", fc.constantFrom('on', "it's off")],
  bytes: ['binary(#)', fc.uint8Array().map((bytes) => Buffer.from(bytes))],
  yes: [
    "custom(column.string({ maxLength: 1, ...# }), { toDatabase: (v) => (v ? 'Y' : 'N'), fromDatabase: (v) => v === 'Y' })",
    fc.boolean(),
  ],
  place: ["geography({ shape: 'Point', ...# })", position(2).map((coordinates) => ({ type: 'Point', coordinates }))],
  route: [
    'geometry({ dimensions: 3, srid: 3857, ...# })',
    fc.array(position(3), { minLength: 2 }).map((coordinates) => ({ type: 'LineString', coordinates })),
  ],
}
const columns = Object.entries(TYPES).map(
  ([name, [type]]) => `${name}: column.${type.replace('#', '{ nullable: true }')}`,
)
const sample = fc.record(
  Object.fromEntries(Object.entries(TYPES).map(([name, [, values]]) => [name, fc.option(values)])),
)

const MODELS = {
  Sample: `TableModel({ columns: { id: column.id(), ${columns} } })`,
  Ticket: `TableModel({ columns: {
    code: column.uuid({ primary: true, default: () => crypto.randomUUID() }),
    issuedAt: column.datetime({ default: 'now' }),
    seat: column.int({ defaultSql: '(6 * 7)' }),
    twice: column.int({ readOnly: true, sqlType: 'integer generated always as (seat * 2) stored' }),
    order: column.string({ name: 'Order By', default: 'x' }),
  } })`,
  Event: 'TableModel({ columns: { id: column.bigint({ primary: true, generated: true }) } })',
  Line: 'TableModel({ columns: { text: column.string() } })',
  Loud: "TableModel({ table: 'loud', view: true, columns: { text: column.string() } })",
}

eachDatabase('columns', (dialect) => {
  const before = (server) => dialect === 'postgres' && server.script('create extension postgis')
  const t = withModels(dialect, MODELS, { before, options: { prefix: 'my_' } })

  test('every type comes back as it went in, east of UTC', async () => {
    expect(new Date(0).getTimezoneOffset()).toBe(-720)
    const roundTrip = async (first, second) => {
      const created = await t.Sample.create(first)
      const found = await t.Sample.find(created.id)
      expect(found).toEqual({ id: created.id, ...first })
      expect([found.changes(), created.changes(), created]).toEqual([{}, {}, found])
      await Object.assign(found, second).save()
      expect(await t.database.transaction(() => t.Sample.find(created.id))).toEqual({ id: created.id, ...second })
      const { data: _data, place: _place, route: _route, ...comparable } = second
      expect(await t.Sample.findOne({ id: created.id, ...comparable })).not.toBeNull()
    }
    await fc.assert(fc.asyncProperty(sample, sample, roundTrip), { seed: 4, numRuns: 80 })
  })

  test('streams and raw SQL read the same values', async () => {
    const all = await t.Sample.query().orderBy('id').all()
    const streamed = []
    for await (const entity of t.Sample.query().orderBy('id').stream()) streamed.push(entity)
    expect(streamed).toEqual(all)
    const raw = await t.Sample.raw('select id, big, wide, day, moment, data, bytes, flag from my_samples order by id')
    expect(all).toMatchObject(raw.map((entity) => ({ ...entity })))
  })

  test('cursors and long lists work on every comparable type', async () => {
    for (const name of ['big', 'money', 'wide', 'precise', 'flag', 'token', 'day', 'moment', 'stamp', 'bytes', 'yes']) {
      const query = t.Sample.query().orderBy(name)
      const expected = await query.clone().orderBy('id').pluck('id')
      const first = await query.cursorPaginate({ perPage: 40 })
      const second = await query.cursorPaginate({ after: first.next, perPage: 40 })
      expect(
        [...first.items, ...second.items].map(({ id }) => id),
        name,
      ).toEqual(expected)
      expect(
        await t.Sample.query()
          .where(name, await query.pluck(name))
          .count(),
        name,
      ).toBe(expected.length)
    }
  })

  test('wide decimals and big integers sort, compare and add up exactly', async () => {
    await t.Sample.truncate()
    const wides = ['-10', '9', '10', '99999999999999999999.0000000001', '99999999999999999999.0000000002']
    await t.Sample.createMany(wides.map((wide, n) => ({ wide, big: 2n ** 53n + BigInt(n) })))
    const all = () => t.Sample.query()
    expect(await all().orderBy('wide', 'desc').pluck('id')).toEqual([5, 4, 3, 2, 1])
    expect(await all().where('wide', '>', wides[3]).pluck('id')).toEqual([5])
    expect([await all().sum('wide'), await all().max('wide')]).toEqual(['200000000000000000007.0000000003', wides[4]])
    expect(await all().sum('big')).toBe(5n * 2n ** 53n + 10n)
    expect(
      JSON.parse(
        JSON.stringify(
          await all()
            .select('big')
            .where({ big: 2n ** 53n + 1n })
            .all(),
        ),
      ),
    ).toEqual([{ id: 2, big: '9007199254740993' }])
  })

  test.each([
    ['small', 32768, 'Small must be at most 32767.'],
    ['whole', 1.5, 'Whole must be a whole number.'],
    ['big', 2 ** 53, 'Big must be a whole number.'],
    ['money', '1.005', 'Money must have at most 2 decimal places.'],
    ['money', '1e13', 'Money must have at most 13 digits before the point.'],
    ['precise', Number.NaN, 'Precise must be a number.'],
    ['line', 'a\0b', 'Line must be text.'],
    ['day', '2023-02-29', 'Day must be a date such as 2024-05-01.'],
    ['moment', new Date(Number.NaN), 'Moment must be a date and time.'],
    ['data', { big: 1n }, 'Data must be a JSON value.'],
    ['state', 'off', "State must be one of: on, it's off."],
    ['place', { type: 'Point', coordinates: [1, 2, 3] }, 'Place must be a GeoJSON Point in 2 dimensions.'],
  ])('%s refuses what it cannot hold', async (name, value, message) => {
    expect((await failure(() => t.Sample.create({ [name]: value }))).fields).toEqual({ [name]: message })
  })

  test('geometry is PostGIS on PostgreSQL and GeoJSON elsewhere', async () => {
    const { id } = await t.Sample.create({ place: { type: 'Point', coordinates: [174.76, -36.85] } })
    const near =
      dialect === 'postgres' ? "ST_DWithin(place, 'POINT(174.761 -36.85)'::geography, 100)" : "place like '%Point%'"
    expect(await t.Sample.query().whereRaw(near).pluck('id')).toEqual([id])
  })

  test('defaults come from functions, the clock and the database', async () => {
    const [ticket, other] = await t.Ticket.createMany([{}, { code: randomUUID(), seat: 1 }])
    expect([ticket, other]).toMatchObject([
      { seat: 42, twice: 84, order: 'x' },
      { seat: 1, twice: 2 },
    ])
    expect(Date.now() - ticket.issuedAt).toBeLessThan(60_000)
    ticket.seat = 5
    await ticket.save()
    expect(ticket.twice).toBe(10)
    expect(await t.Ticket.find(ticket.code.toUpperCase())).toEqual(ticket)
  })

  test('a generated key goes on after one that was given, beyond 2^53', async () => {
    await t.Event.create({ id: 2n ** 60n })
    expect(await t.Event.createMany([{}, {}])).toEqual([{ id: 2n ** 60n + 1n }, { id: 2n ** 60n + 2n }])
  })

  test('a table with no key is written in bulk, and a view not at all', async () => {
    await t.db.raw('create view my_loud as select upper(text) as text from my_lines')
    const line = await t.Line.create({ text: 'a' })
    expect(await t.Line.updateAll({ text: 'a' }, { text: 'b' })).toBe(1)
    expect(await t.Loud.findAll()).toEqual([{ text: 'B' }])
    expect(await failure(() => line.delete())).toMatchObject({ code: 'E_NO_KEY' })
    expect(await failure(() => t.Loud.create({ text: 'c' }))).toMatchObject({ code: 'E_READ_ONLY' })
  })
})

import { AsyncLocalStorage } from 'node:async_hooks'
import { beforeEach, expect, onTestFinished, test } from 'vitest'
import { eachDatabase } from '../support/databases.js'
import { gate, withNotes } from './support.js'

const fail = () => Promise.reject(new Error('no'))

eachDatabase('transactions', (dialect) => {
  const t = withNotes(dialect)
  beforeEach(() =>
    t.db
      .table('notes')
      .del()
      .then(() => {}),
  )

  test('queries that do not name the transaction join it, also when built before it', async () => {
    const early = t.add('early')
    const failed = t.database.transaction(async () => {
      await early
      await t.db.raw("insert into notes values ('raw')")
      expect(t.database.inTransaction).toBe(true)
      expect(await t.texts()).toEqual(['early', 'raw'])
      await fail()
    })
    await expect(failed).rejects.toThrow('no')
    expect(t.database.inTransaction).toBe(false)
    expect(await t.texts()).toEqual([])
  })

  test("knex's own transaction is joined too, and a returned builder runs inside", async () => {
    await expect(t.db.transaction(() => t.add('a').then(fail))).rejects.toThrow('no')
    await t.db.transaction(() => t.add('b'))
    await t.database.transaction(() => t.add('c'))
    expect(await t.texts()).toEqual(['b', 'c'])
  })

  test('nested transactions are savepoints, also side by side', async () => {
    await t.database.transaction(async () => {
      await t.add('outer')
      await Promise.allSettled([
        t.database.transaction(() => t.add('lost').then(fail)),
        t.database.transaction(() => t.add('kept')),
        t.database.transaction(() => t.add('outer')),
      ])
      await t.add('after')
    })
    expect(await t.texts()).toEqual(['after', 'kept', 'outer'])
  })

  test('a write beside a savepoint that fails is never lost silently', async () => {
    const [begun, written] = [gate(), gate()]
    const outcome = t.database.transaction(() =>
      Promise.allSettled([
        t.database.transaction(() => begun.open() ?? written.then(fail)),
        begun.then(() => t.add('beside')).then(written.open),
      ]),
    )
    await expect(outcome).rejects.toMatchObject({ code: 'E_TRANSACTION_ABORTED' })
  })

  test('queries inside may run side by side', async () => {
    const warnings = []
    const note = (warning) => warnings.push(warning.message)
    process.on('warning', note)
    onTestFinished(() => void process.off('warning', note))
    await t.database.transaction(() => Promise.all([...'abcd'].map(t.add)))
    expect([await t.texts(), warnings]).toEqual([[...'abcd'], []])
  })

  test('other callers neither join nor wait to read', async () => {
    const [written, finish] = [gate(), gate()]
    const failed = t.database.transaction(async () => {
      await t.add('inside')
      written.open()
      await finish.then(fail)
    })
    await written
    expect(await t.texts()).toEqual([])
    const outside = t.add('outside').then()
    finish.open()
    await expect(failed).rejects.toThrow('no')
    await outside
    expect(await t.texts()).toEqual(['outside'])
  })

  test('50 transactions at once each keep or lose their own rows', async () => {
    const run = (n) => t.database.transaction(() => t.add(`n${n}`).then(() => n % 2 && fail()))
    await Promise.allSettled(Array.from({ length: 50 }, (_, n) => run(n)))
    expect((await t.texts()).map((text) => text.slice(1) % 2)).toEqual(Array(25).fill(0))
  })

  test('a write that outlives a rollback is refused; one that outlives a commit runs', async () => {
    const ended = gate()
    const late = []
    const start = (text) => void late.push(ended.then(() => t.add(text)))
    await t.database.transaction(() => start('after commit'))
    await t.database.transaction(() => start('after rollback') ?? fail()).catch(() => {})
    ended.open()
    await expect(late[1]).rejects.toMatchObject({ code: 'E_TRANSACTION_ENDED' })
    await late[0]
    expect(await t.texts()).toEqual(['after commit'])
  })

  test('after-commit callbacks wait for the outermost commit, and a failing one is logged', async () => {
    const calls = []
    await t.database.afterCommit(() => calls.push('at once'))
    await t.database.transaction(async () => {
      await t.database.afterCommit(fail)
      await t.database.transaction(() => t.database.afterCommit(async () => calls.push(await t.texts())))
      await t.database.transaction(() => t.database.afterCommit(() => calls.push('never')).then(fail)).catch(() => {})
      await t.add('a')
      expect(calls).toEqual(['at once'])
    })
    expect(calls).toEqual(['at once', ['a']])
    expect(t.logged.at(-1).message).toBe('An after-commit callback failed')
  })

  test('a transaction that swallows a failed statement never loses rows silently', async () => {
    const outcome = t.database.transaction(() => t.add('a').then(() => t.add('a').catch(() => {})))
    const code = await outcome.catch((error) => error.code)
    expect([code, await t.texts()]).toEqual(dialect === 'postgres' ? ['E_TRANSACTION_ABORTED', []] : [undefined, ['a']])
  })

  test("db.query fires in the caller's async context", async () => {
    const request = new AsyncLocalStorage()
    const seen = []
    onTestFinished(t.events.listen('db.query', (query) => void seen.push({ ...query, request: request.getStore() })))
    const ids = Array.from({ length: 30 }, (_, n) => `r${n}`)
    await Promise.all(ids.map((text) => request.run(text, () => t.db.table('notes').where({ text }).then())))
    expect(seen).toHaveLength(30)
    for (const query of seen) expect(query).toMatchObject({ bindings: [query.request], connection: 'main' })
    expect(seen[0]).toMatchObject({ sql: expect.stringContaining('notes'), duration: expect.any(Number) })
  })

  test('watch tells reads from writes, through raw SQL and nesting', async () => {
    const wrote = async (fn) => (await t.database.watch(fn)).wrote
    expect(await t.database.watch(t.texts)).toEqual({ value: [], wrote: false })
    expect(await wrote(() => t.database.transaction(t.texts))).toBe(false)
    expect(await wrote(() => t.db.raw("/* hi */ UPDATE notes set text = 'x'"))).toBe(true)
    expect(await wrote(() => t.database.watch(() => t.add('a')))).toBe(true)
    expect(await wrote(() => t.database.aside(undefined, () => t.add('b')))).toBe(false)
    expect(await Promise.all([wrote(() => t.add('c')), wrote(t.texts)])).toEqual([true, false])
  })

  test('write listeners are awaited after the commit, and hear nothing of a rollback', async () => {
    const heard = []
    onTestFinished(t.database.onWrite(['Notes'], async (tables) => heard.push([tables, await t.texts()])))
    onTestFinished(t.database.onWrite(['other'], () => heard.push('other')))
    await t.add('a')
    expect(heard.splice(0)).toEqual([[['Notes'], ['a']]])

    await t.database.transaction(() => t.add('x').then(fail)).catch(() => {})
    await t.db.transaction((trx) => t.add('x').then(() => trx.rollback()))
    await t.database.transaction(() => t.database.transaction(() => t.add('x').then(fail)).catch(() => {}))
    await t.add('a').catch(() => {})
    expect(heard).toEqual([])

    const trx = await t.db.transaction()
    await trx.transaction((inner) => inner('notes').insert({ text: 'b' }))
    await t.add('c').transacting(trx)
    expect(heard).toEqual([])
    await trx.commit()
    expect(heard).toEqual([[['Notes'], ['a', 'b', 'c']]])
  })
})

import { setTimeout as sleep } from 'node:timers/promises'
import type Sqlite from 'better-sqlite3'
import { toDecimal, toUnits } from '../decimal.ts'
import type { Row } from './dialect.ts'

export type Handle = Sqlite.Database
type Prepared = Sqlite.Statement<[readonly unknown[]], Row>

const MAX_STATEMENTS = 500
const MAX_CACHED_SQL = 4096
const statementsOf = new WeakMap<Handle, Map<string, Prepared>>()

/** Gives a handle our settings, the first time that it is seen. */
export async function setUp(handle: Handle): Promise<Handle> {
  if (statementsOf.has(handle)) return handle
  statementsOf.set(handle, new Map())
  handle.pragma('foreign_keys = on')
  addDecimalFunctions(handle)
  handle.function('integer_within', { deterministic: true, safeIntegers: true }, integerWithin)
  if (!handle.memory && !handle.readonly) await whenFree(handle, async () => handle.pragma('journal_mode = wal'))
  return handle
}

/** SQLite's integers have no width but 64 bits, and turn into floats beyond that. */
function integerWithin(value: unknown, bits: unknown): unknown {
  const size = 2 ** (Number(bits) - 1)
  const hasOverflowed = Number(bits) === 64 && typeof value === 'number'
  if (value === null || (!hasOverflowed && (value as number) >= -size && (value as number) < size)) return value
  throw new RangeError('The sum is out of range for its column.')
}

function addDecimalFunctions(handle: Handle): void {
  handle.function('decimal_order', { deterministic: true }, (value) =>
    value === null ? null : String(toUnits(value, 40) + 10n ** 120n).padStart(121, '0'),
  )
  const folds: Record<string, (a: bigint, b: bigint) => bigint> = {
    sum: (a, b) => a + b,
    min: (a, b) => (a - b < 0n ? a : b),
    max: (a, b) => (a - b > 0n ? a : b),
  }
  for (const [name, fold] of Object.entries(folds)) {
    handle.aggregate<{ units: bigint; scale: number } | null>(`decimal_${name}`, {
      start: null,
      varargs: true,
      step(total, ...[value, scale]: unknown[]) {
        if (value === null) return total
        const units = toUnits(value, Number(scale))
        return { units: total ? fold(total.units, units) : units, scale: Number(scale) }
      },
      result: (total) => total && toDecimal(`${total.units}e-${total.scale}`, total.scale),
    })
  }
}

/** A statement that gives rows as arrays. The oldest makes room when there are too many. */
export function prepared(handle: Handle, sql: string): Prepared {
  const statements = statementsOf.get(handle)
  let statement = statements?.get(sql)
  if (statement) return statement
  statement = handle.prepare<[readonly unknown[]], Row>(sql)
  if (statements && sql.length <= MAX_CACHED_SQL) {
    if (statements.size >= MAX_STATEMENTS) statements.delete(statements.keys().next().value as string)
    statements.set(sql, statement)
  }
  return statement.reader ? statement.raw(true).safeIntegers(false) : statement
}

/** Waits for another process's write lock, up to the busy timeout. SQLite's own wait would block the event loop. */
export async function whenFree<Value>(handle: Handle, attempt: () => Promise<Value>): Promise<Value> {
  const timeout = handle.pragma('busy_timeout', { simple: true }) as number
  const deadline = performance.now() + timeout
  for (let tries = 1; ; tries++) {
    handle.exec('pragma busy_timeout = 0')
    const outcome = attempt()
    handle.exec(`pragma busy_timeout = ${timeout}`)
    try {
      return await outcome
    } catch (error) {
      const isBusy = (error as { code?: string }).code?.startsWith('SQLITE_BUSY')
      if (!isBusy || performance.now() >= deadline) throw error
    }
    await sleep(Math.random() * Math.min(tries * 2, 20))
  }
}

import type { Result, Row } from '../../../database/dialects/dialect.ts'
import type { Ask, Counter } from '../../../database/dialects/grammar.ts'
import { toError, VarveError } from '../../../support/errors.ts'
import { decode, encode, type Field } from '../columns/field.ts'
import { describe, type Item } from '../entity/state.ts'
import { UniqueViolationError, WriteError } from '../errors.ts'
import type { Table } from '../mapping/table.ts'
import { whereText } from '../query/compile.ts'
import type { Selection } from '../query/selection.ts'
import { sqlOf } from '../query/sql.ts'

// The statements of one table. They know nothing of hooks, history or inheritance.

const MAX_ROWS = 500
const MAX_BYTES = 1_000_000

const askOn =
  ({ connection }: Table): Ask =>
  (sql, bindings) =>
    connection.execute(sql, bindings)

export const subjectOf = (table: Table, entity?: Item): string =>
  entity ? describe(entity) : `rows of "${table.name}"`

export function checkWritable(table: Table): void {
  if (table.settings.view)
    throw new VarveError('E_READ_ONLY', `The model "${table.modelName}" maps a view, so it only reads.`)
}

async function run(table: Table, sql: string, bindings: unknown[], entity?: Item): Promise<Result> {
  checkWritable(table)
  try {
    return await table.connection.execute(sql, bindings)
  } catch (cause) {
    if (cause instanceof VarveError) throw cause
    const subject = subjectOf(table, entity)
    const names = await sqlOf(table).grammar.violatedColumns(toError(cause), askOn(table), table.name)
    if (!names) {
      const reason = toError(cause).message.split(' - ').at(-1)
      throw new WriteError(
        'E_WRITE_FAILED',
        `Cannot ${sql.startsWith('delete') ? 'delete' : 'write'} ${subject}: ${reason}`,
        { entity, cause },
      )
    }
    const propertyOf = (name: string) =>
      table.fields.find((field) => field.name.toLowerCase() === name.toLowerCase())?.property
    throw new UniqueViolationError(
      subject,
      names.flatMap((name) => propertyOf(name) ?? []),
      { entity, cause },
    )
  }
}

function counterOf(table: Table): (Counter & { field: Field }) | undefined {
  const field = table.parent ? undefined : table.fields.find(({ generated }) => generated)
  return field && { field, table: sqlOf(table).name, tableName: table.name, columnName: field.name }
}

/**
 * Inserts rows of bindings, each in the order of the model's fields, and puts the keys that the database made into
 * them. What is `undefined` is left to the database. `suffix` makes it an upsert, which gives no keys.
 */
export async function insertRows(table: Table, rows: Row[], options: { entity?: Item; suffix?: string } = {}) {
  const sql = sqlOf(table)
  const { grammar } = sql
  const counter = counterOf(table)
  for (const { fields, batch } of batches(table, rows)) {
    const made = options.suffix
      ? []
      : table.storedFields.filter((field) => isMade(table, field) && !fields.includes(field))
    const keyed = counter !== undefined && fields.includes(counter.field)
    const placeholders = `(${fields.map((field) => grammar.written(field)).join(', ')})`
    const text = grammar.insert({
      table: sql.name,
      columns: fields.map(({ name }) => sql.quote(name)),
      rows: batch.map(() => placeholders),
      returning: made.map(({ name }) => sql.quote(name)),
      keyed,
    })
    const bindings = batch.flatMap((row) => fields.map((field) => grammar.bind(row[field.position], field)))
    const result = await run(table, text + (options.suffix ?? ''), bindings, options.entity)
    if (made.length > 0) await takeKeys(table, made, batch, result)
    if (keyed) {
      const keys = batch.map((row) => BigInt(row[counter.field.position] as number))
      await grammar.advanceCounter?.(askOn(table), counter, keys.sort(ascending).at(-1))
    }
  }
}

const isMade = (table: Table, field: Field) => field.generated || table.key.includes(field)
const ascending = (a: bigint, b: bigint) => Number(a - b)

async function takeKeys(table: Table, made: Field[], batch: Row[], { rows, insertId }: Result): Promise<void> {
  const { insertedIds } = sqlOf(table).grammar
  if (insertedIds && made.some(({ generated }) => !generated)) {
    const problem = `The database does not tell which key it gave to a new ${table.modelName}.`
    throw new WriteError('E_WRITE_FAILED', problem, { hint: 'Give the key a `default` function.' })
  }
  // No database promises the order of returned rows, but each counts upwards.
  const ids = insertedIds ? await insertedIds(askOn(table), insertId, batch.length) : undefined
  const keys = ids ?? (batch.length > 1 ? rows.map(([id]) => BigInt(id as string)).sort(ascending) : undefined)
  for (const [index, row] of batch.entries()) {
    const values = keys ? [keys[index]] : (rows[0] as Row)
    for (const [at, field] of made.entries()) row[field.position] = encode(field, decode(field, values[at]))
  }
}

/** Runs of rows that give the same columns, each small enough for one statement. */
function* batches(table: Table, rows: Row[]): Generator<{ fields: Field[]; batch: Row[] }> {
  const writable = table.storedFields.filter(({ readOnly }) => !readOnly)
  const { maxBindings } = sqlOf(table).grammar
  for (let next = 0; next < rows.length; ) {
    const first = rows[next++] as Row
    const fields = writable.filter(({ position }) => first[position] !== undefined)
    const isAlone = fields.length === 0 || table.key.some((field) => !field.generated && !fields.includes(field))
    const most = isAlone ? 1 : Math.min(MAX_ROWS, Math.floor(maxBindings / fields.length))
    const isAlike = (row: Row) =>
      writable.every(({ position }) => (row[position] === undefined) === (first[position] === undefined))
    const batch = [first]
    for (
      let bytes = 0;
      batch.length < most && bytes < MAX_BYTES && next < rows.length && isAlike(rows[next] as Row);
      next++
    ) {
      batch.push(rows[next] as Row)
      for (const value of rows[next] as Row) bytes += (value as string | null | undefined)?.length ?? 8
    }
    yield { fields, batch }
  }
}

/** A new value for a column, or with `isStep` a number to add to it. */
export interface Assignment {
  readonly field: Field
  readonly value: unknown
  readonly isStep?: boolean
}

export function updateRows(selection: Selection, assignments: readonly Assignment[], entity?: Item): Promise<number> {
  const sql = sqlOf(selection.table)
  const changes = assignments.map(({ field, isStep }) => {
    const name = sql.quote(field.name)
    return `${name} = ${isStep ? sql.grammar.plus(name, field) : sql.grammar.written(field)}`
  })
  const bindings = assignments.map(({ field, value }) => sql.grammar.bind(value, field))
  return change(selection, `update ${sql.name} set ${changes.join(', ')}`, bindings, entity)
}

export function deleteRows(selection: Selection, entity?: Item): Promise<number> {
  return change(selection, `delete from ${sqlOf(selection.table).name}`, [], entity)
}

async function change(selection: Selection, statement: string, bindings: unknown[], entity?: Item): Promise<number> {
  const sql = sqlOf(selection.table)
  const text = statement + whereText(selection, sql, bindings) + sql.grammar.countRows
  return (await run(selection.table, text, bindings, entity)).count ?? 0
}

export async function restartCounter(table: Table): Promise<void> {
  const counter = counterOf(table)
  if (counter) await sqlOf(table).grammar.restartCounter(askOn(table), counter, Boolean(table.connection.transaction))
}

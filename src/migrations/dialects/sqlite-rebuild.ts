import type { Handle } from '../../database/dialects/sqlite-handle.ts'
import { parseTable, printTable, quote, type TableDefinition } from '../../schema/dialects/sqlite-syntax.ts'
import { VarveError } from '../../support/errors.ts'
import type { Ask } from './dialect.ts'
import type { Converter } from './sqlite-values.ts'

export interface Rebuild extends TableDefinition {
  /** The statements that make the table's indexes. */
  indexes: string[]
  /** The columns whose type has changed. */
  retyped: Map<string, Converter>
}

const DRAFT = 'varve_rebuilding'

/** How many rows of each table point at nothing. `null` if a foreign key points at columns that are no key. */
function orphansIn(handle: Handle): Map<string, number | null> {
  const tables = handle.prepare<[], string>("select name from sqlite_master where type = 'table'").pluck().all()
  const check = handle.prepare<[string], number>('select count(*) from pragma_foreign_key_check(?)').pluck()
  const count = (table: string) => {
    try {
      return check.get(table) ?? 0
    } catch (error) {
      if (/foreign key mismatch/.test(String(error))) return null
      throw error
    }
  }
  return new Map(tables.map((table) => [table, count(table)]))
}

const FAULTS = [
  {
    size: (orphans?: number | null) => Number(orphans === null),
    problem: (tables: string) => `A foreign key of ${tables} would point at columns that are gone or not unique.`,
    hint: 'Drop the foreign key first.',
  },
  {
    size: (orphans?: number | null) => orphans ?? 0,
    problem: (tables: string) => `Rows of ${tables} would point at rows that do not exist.`,
    hint: 'On SQLite a delete in a migration does not cascade: delete the rows that depend on it too.',
  },
]

/** Foreign keys are off while tables are rebuilt, so they are checked afterwards. Older faults are let be. */
export async function checkingKeys(handle: Handle, work: () => Promise<void>): Promise<void> {
  const before = orphansIn(handle)
  await work()
  const after = orphansIn(handle)
  for (const { size, problem, hint } of FAULTS) {
    // In all, so that a table which was renamed does not seem to have new ones.
    const total = (orphans: typeof before) => [...orphans.values()].reduce<number>((sum, count) => sum + size(count), 0)
    if (total(after) <= total(before)) continue
    const tables = [...after.keys()].filter((table) => size(after.get(table)) > size(before.get(table)))
    throw new VarveError('E_FOREIGN_KEY', problem(tables.map(quote).join(' and ')), { hint })
  }
}

/** Makes a table anew with a changed definition, and with its rows, indexes, triggers and counter. */
export async function rebuild(ask: Ask, handle: Handle, name: string, change: (table: Rebuild) => void): Promise<void> {
  if (handle.inTransaction) return replace(ask, handle, name, change)
  handle.exec('pragma foreign_keys = off')
  try {
    await ask('begin immediate')
    await checkingKeys(handle, () => replace(ask, handle, name, change))
    await ask('commit')
  } finally {
    if (handle.inTransaction) handle.exec('rollback')
    handle.exec('pragma foreign_keys = on')
  }
}

async function replace(ask: Ask, handle: Handle, given: string, change: (table: Rebuild) => void): Promise<void> {
  const objects = await ask(
    'select type, sql, name from sqlite_master where tbl_name = ? collate nocase and sql is not null',
    [given],
  )
  const sqlOf = (kind: string) => objects.filter(([type]) => type === kind).map(([, sql]) => String(sql))
  const [, sql, name] = (objects.find(([type]) => type === 'table') ?? []) as string[]
  if (!sql || !name) throw new VarveError('E_TABLE_NOT_FOUND', `There is no table "${given}".`)
  if (handle.pragma('foreign_keys', { simple: true })) {
    throw new VarveError('E_UNSAFE_REBUILD', `Rebuilding "${name}" here would delete the rows that point at it.`, {
      hint: 'Change the table outside db.transaction(), or let the whole migration be a transaction.',
    })
  }

  const table = { ...parseTable(sql), indexes: sqlOf('index'), retyped: new Map<string, Converter>() }
  change(table)
  const stored = (await ask('select name from pragma_table_xinfo(?) where hidden = 0', [name])).map(String)
  const keepsRowid = !/without\s+rowid/i.test(table.options) && !stored.includes('_rowid_')
  const list = (sql: (column: string) => string) => [...(keepsRowid ? ['_rowid_'] : []), ...stored.map(sql)].join(', ')
  const values = list((column) =>
    table.retyped.has(column) ? `varve_convert(${quote(column)}, ${stored.indexOf(column)})` : quote(column),
  )
  handle.function('varve_convert', { safeIntegers: true }, (value, index) => {
    const column = stored[Number(index)] as string
    return table.retyped.get(column)?.(value, `${name}.${column}`)
  })
  const counts =
    /\bautoincrement\b/i.test(sql) &&
    (await ask("select 1 from sqlite_master where name = 'sqlite_sequence'")).length > 0

  await ask(printTable(DRAFT, table))
  if (counts)
    await ask(`insert into sqlite_sequence select '${DRAFT}', seq from sqlite_sequence where name = ?`, [name])
  // `or abort` overrules a column's own `on conflict replace` or `ignore`, which would drop rows.
  await ask(`insert or abort into ${DRAFT} (${list(quote)}) select ${values} from ${quote(name)}`).catch((error) => {
    throw Object.assign(error, { message: error.message.replaceAll(`${DRAFT}.`, `${name}.`) })
  })
  await ask(`drop table ${quote(name)}`)
  // Otherwise SQLite would object to the views and triggers that name the table, which is gone for the moment.
  await ask('pragma legacy_alter_table = on')
  await ask(`alter table ${DRAFT} rename to ${quote(name)}`).finally(() => ask('pragma legacy_alter_table = off'))
  for (const statement of [...table.indexes, ...sqlOf('trigger')]) await ask(statement)
}

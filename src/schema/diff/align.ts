import type { SchemaDialect } from '../dialects/dialect.ts'
import { type Column, isInteger, isTime, named, renamed, type Table, targetsOf } from '../schema.ts'
import type { WantedColumn, WantedTable } from './wanted.ts'

export interface Rename {
  readonly table: string
  readonly from: string
  readonly to: string
}

/** The live tables in the models' spelling, as they are once the columns that have a former name are renamed. */
export function alignNames(
  live: readonly Table[],
  wanted: readonly WantedTable[],
  { ignoresCase }: SchemaDialect,
  bundle?: string,
) {
  const fold = (name: string, ignores: boolean) => (ignores ? name.toLowerCase() : name)
  const modelOf = (table: string) =>
    wanted.find(
      ({ name }) => fold(name.replace(/^public\./, ''), ignoresCase.tables) === fold(table, ignoresCase.tables),
    )
  const isSame = (a: string, b: string) => fold(a, ignoresCase.columns) === fold(b, ignoresCase.columns)
  /** The columns that follow one another when one is renamed: the last takes a free name, and makes way for the rest. */
  const successorsOf = (table: string, column: string, before: WantedColumn[] = []): WantedColumn[] => {
    const next = modelOf(table)?.columns.find(({ formerNames }) => formerNames.some((former) => isSame(former, column)))
    if (!next || before.includes(next)) return []
    const isTaken = named(live, table)?.columns.some(({ name }) => isSame(name, next.name))
    return isTaken ? successorsOf(table, next.name, [...before, next]) : [...before, next]
  }
  const successorOf = (table: string, column: string) => successorsOf(table, column)[0]
  const spelt = (table: string, column: string) =>
    (successorOf(table, column) ?? modelOf(table)?.columns.find(({ name }) => isSame(name, column)))?.name ?? column

  const renames = live.flatMap(({ name: table, columns }) =>
    columns
      .toSorted((a, b) => successorsOf(table, a.name).length - successorsOf(table, b.name).length)
      .flatMap(({ name: from }): Rename[] => {
        const successor = successorOf(table, from)
        return successor && successor.bundle === (bundle ?? successor.bundle)
          ? [{ table: modelOf(table)?.name ?? table, from, to: successor.name }]
          : []
      }),
  )
  return { renames, tables: renamed(live, (name) => modelOf(name)?.name ?? name, spelt) }
}

/** Where a model leaves something open, the column may stay as it is. */
function settled(column: WantedColumn, had: Column | undefined): WantedColumn {
  const keepsTime = had && isTime(had) && (had.precision ?? 0) >= 3
  return {
    ...column,
    ...(had?.computed && had),
    ...(isTime(column) && { precision: column.precision ?? (keepsTime ? had.precision : 3) }),
    // A counter that knex makes is an int or a bigint.
    ...(column.generated &&
      isInteger(column) &&
      (had?.type !== column.type || had.sqlType === undefined) && { sqlType: undefined }),
    ...(column.generated && column.type === 'smallint' && had?.type !== 'smallint' && { type: 'int' }),
    default: column.default ?? (column.isAutomatic && had?.type === column.type ? had.default : undefined),
    comment: column.comment ?? had?.comment,
    collation: ['string', 'text', 'enum'].includes(column.type) ? had?.collation : undefined,
    onUpdate: isTime(column) ? had?.onUpdate : undefined,
  }
}

/**
 * knex's counters are unsigned on MySQL, where a foreign key has to have the sign of the column that it points at.
 * Migrations say so on every database, so that they run on any.
 */
function withSigns<Item extends Table>(tables: readonly Item[], live: readonly Table[], keepsSigns: boolean): Item[] {
  const signOf = (table: string, name: string, depth = 0): boolean | undefined => {
    const owner = named(tables, table)
    const column = named(owner?.columns, name)
    const had = named(named(live, table)?.columns, name)
    if (!column) return had?.unsigned
    if (column.unsigned || !isInteger(column) || depth > tables.length) return column.unsigned
    const [target] = targetsOf(owner, name)
    if (target) return signOf(...target, depth + 1)
    if (column.generated) return had && keepsSigns && had.type === column.type ? had.unsigned : true
    // Hand-written migrations make a column unsigned for a foreign key that the model need not know of.
    return column.unsigned === undefined && had?.type === column.type ? had.unsigned : undefined
  }
  return tables.map((table) => ({
    ...table,
    columns: table.columns.map((column) => ({ ...column, unsigned: signOf(table.name, column.name) })),
  }))
}

/** On MySQL a foreign key must be as wide as the counter that it points at, which may be made wider than its model says. */
function withWidths(tables: readonly WantedTable[], live: readonly Table[]): WantedTable[] {
  const counterOf = (table: string, name: string, depth = 0): Column | undefined => {
    const owner = named(tables, table)
    const [target] = targetsOf(owner, name)
    if (target && depth < tables.length) return counterOf(...target, depth + 1)
    const column = named(owner?.columns, name)
    return column?.generated ? column : undefined
  }
  const widened = (table: string, column: WantedColumn): WantedColumn => {
    const { type, sqlType } = counterOf(table, column.name) ?? column
    const had = named(named(live, table)?.columns, column.name)
    const isNarrow = column.type === 'smallint' || (column.type === 'int' && column.sqlType !== undefined)
    const isFree = !had || (had.type === 'int' && had.sqlType === undefined)
    const original = column.original && widened(table, column.original)
    return {
      ...column,
      original,
      ...(isNarrow && isFree && type === 'int' && sqlType === undefined && { type, sqlType }),
    }
  }
  return tables.map((table) => ({ ...table, columns: table.columns.map((column) => widened(table.name, column)) }))
}

/** Fills in, on both sides, what follows from the other. */
export function alignColumns(live: readonly Table[], wanted: readonly WantedTable[], dialect: SchemaDialect) {
  const keepsSigns = dialect.stored({ name: '', type: 'int', nullable: false, unsigned: true }).unsigned === true
  const across = <Item extends Table>(
    tables: readonly Item[],
    others: readonly Table[],
    change: (column: Item['columns'][number], other?: Column) => Column,
  ) =>
    tables.map((table) => ({
      ...table,
      columns: table.columns.map((column) => change(column, named(named(others, table.name)?.columns, column.name))),
    }))
  const counted = (column: Column, model?: Column) =>
    dialect.countsEveryKey && model && !model.generated ? { ...column, generated: false } : column
  const had = across(live, wanted, counted)
  return {
    live: keepsSigns ? had : withSigns(had, [], false),
    wanted: withSigns(withWidths(across(wanted, live, settled), live), live, keepsSigns),
  }
}

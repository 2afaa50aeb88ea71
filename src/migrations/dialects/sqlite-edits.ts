import {
  allowedBy,
  type Clause,
  type ColumnDefinition,
  columnsIn,
  listIn,
  mentions,
  parseColumn,
  quote,
  sameName,
} from '../../schema/dialects/sqlite-syntax.ts'
import { suggest, VarveError } from '../../support/errors.ts'
import type { Rebuild } from './sqlite-rebuild.ts'
import { converter } from './sqlite-values.ts'

const sameList = (a: readonly string[], b: readonly string[]) => sameName(a.join('\0'), b.join('\0'))

function editColumn(table: Rebuild, name: string, edit: (column: ColumnDefinition) => Partial<ColumnDefinition>): void {
  const index = table.columns.findIndex((column) => sameName(column.name, name))
  const column = table.columns[index]
  const names = table.columns.map((each) => each.name)
  if (!column)
    throw new VarveError('E_COLUMN_NOT_FOUND', `There is no column "${name}".`, { hint: suggest(name, names) })
  table.columns[index] = { ...column, ...edit(column), text: undefined }
}

/** Changes the type, default, null and enum values. Keys, checks and the collation stay. */
export function alterColumn(table: Rebuild, sql: string, { alterType = true, alterNullable = true }): void {
  const next = parseColumn(sql)
  const isReplaced = (clause: Clause) =>
    clause.kind === 'default' ||
    (alterNullable && ['not', 'null'].includes(clause.kind)) ||
    (alterType && allowedBy(clause, next.name) !== undefined)
  const had = table.columns.find(({ name }) => sameName(name, next.name))
  if (had && alterType && !sameName(had.type, next.type)) table.retyped.set(had.name, converter(had.type, next.type))
  editColumn(table, next.name, ({ type, clauses }) => ({
    // Only a key of the very type `integer` is counted up, and it holds 64 bits already.
    type: alterType && !/autoincrement/i.test(clauses.map(({ text }) => text).join()) ? next.type : type,
    clauses: [...next.clauses.filter(isReplaced), ...clauses.filter((clause) => !isReplaced(clause))],
  }))
}

export function setNullable(table: Rebuild, name: string, nullable: boolean): void {
  editColumn(table, name, ({ clauses }) => ({
    clauses: [
      ...clauses.filter(({ kind }) => kind !== 'not' && kind !== 'null'),
      ...(nullable ? [] : [{ kind: 'not', text: 'not null' }]),
    ],
  }))
}

/** Removes the constraints and indexes that need a column, as PostgreSQL would, so that it can be dropped. */
export function freeColumn(table: Rebuild, name: string): void {
  const needs = (sql: string) => mentions(listIn(sql).items.join(), name)
  editColumn(table, name, () => ({ clauses: [] }))
  table.constraints = table.constraints.filter(({ text }) => !needs(text))
  table.indexes = table.indexes.filter((sql) => !needs(sql) && !mentions(listIn(sql).rest, name))
}

/** Removes a constraint, whether it is written on its column or on the table. Without `columns`, any of its kind. */
export function dropConstraint(
  table: Rebuild,
  kind: 'primary' | 'unique' | 'foreign',
  columns?: string[],
  name?: string,
): void {
  let isFound = false
  const stays = (clause: Clause, on: () => string[]) => {
    const isKind = clause.kind === kind || (kind === 'foreign' && clause.kind === 'references')
    const isMeant = isKind && (!columns || sameList(on(), columns) || sameName(clause.name ?? '', name || '\0'))
    isFound ||= isMeant
    return !isMeant
  }
  table.constraints = table.constraints.filter((clause) => stays(clause, () => columnsIn(clause.text)))
  for (const column of table.columns) {
    const clauses = column.clauses.filter((clause) => stays(clause, () => [column.name]))
    if (clauses.length < column.clauses.length) editColumn(table, column.name, () => ({ clauses }))
  }
  if (isFound) return
  const on = columns ? ` on ${columns.map(quote).join(', ')}` : ''
  throw new VarveError('E_CONSTRAINT_NOT_FOUND', `There is no ${kind} key${on}.`)
}

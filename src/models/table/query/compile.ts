import type { Field } from '../columns/field.ts'
import { QueryError } from '../errors.ts'
import type { Link } from '../mapping/link.ts'
import type { Table } from '../mapping/table.ts'
import type { Condition } from './conditions.ts'
import { branchesOf, isSliced, isSummary, SELECTION, type Selection } from './selection.ts'
import { sqlOf, type TableSql } from './sql.ts'

export interface Compiled {
  readonly sql: string
  readonly bindings: unknown[]
}

/** The select of `fields`, in their order. */
export function compileSelect(selection: Selection, fields: readonly Field[]): Compiled {
  const { table, through } = selection
  const sql = sqlOf(table)
  const junction = through?.link.junction
  let list = fields === table.fields ? sql.list : fields.map((field) => sql.read(field)).join(', ')
  for (const field of junction?.near ?? []) list += `, ${sqlOf(junction?.table as Table, 1).read(field)}`
  const bindings: unknown[] = []
  return { sql: selectText(selection, list, bindings), bindings }
}

/** The select of an aggregate over all that the query would give. */
export function compileAggregate(selection: Selection, field: Field): Compiled {
  const whole = { ...selection, lock: false }
  if (!isSummary(selection) && !isSliced(selection)) return compileSelect({ ...whole, orders: [] }, [field])
  const sql = sqlOf(selection.table)
  const { name = 'count', of } = field.aggregate ?? {}
  const inner = isSummary(selection) ? (selection.chosen ?? selection.groups ?? selection.table.fields) : of ? [of] : []
  if (of && !inner.includes(of)) throw new QueryError('E_QUERY_INVALID', `The query does not select "${of.property}".`)
  const list = inner.map((one, index) => `${sql.column(one)} as c${index}`).join(', ') || '1 as c0'
  const bindings: unknown[] = []
  const rows = selectText({ ...whole, orders: isSliced(selection) ? selection.orders : [] }, list, bindings)
  const result = of ? sql.grammar.aggregate(name, `c${inner.indexOf(of)}`, of) : 'count(*)'
  return { sql: `select ${sql.grammar.read(result, field)} from (${rows}) as whole`, bindings }
}

function selectText(selection: Selection, list: string, bindings: unknown[]): string {
  const { table, groups, having, orders, through, lock } = selection
  const sql = sqlOf(table)
  const { grammar } = sql
  if (isSummary(selection) || having) checkSummary(selection)
  let text = `select ${selection.distinct ? 'distinct ' : ''}${list} from `
  text += lock ? sql.source(grammar.lock.table ?? '') : sql.from
  if (through?.link.junction) {
    const junction = sqlOf(through.link.junction.table, 1)
    const on = equalColumns(junction, through.link.junction.far, sql, through.link.far)
    text += ` inner join ${junction.from} on ${on} and ${through.where(junction, bindings)}`
  }
  text += whereText(selection, sql, bindings)
  if (groups) text += ` group by ${groups.map((field) => sql.column(field)).join(', ')}`
  if (having) text += ` having ${having.map((condition) => condition(sql, bindings)).join(' and ')}`
  for (const [index, { field, direction }] of orders.entries()) {
    text +=
      (index === 0 ? ' order by ' : ', ') + grammar.order(grammar.sortable(sql.column(field), field), direction, field)
  }
  if (isSliced(selection)) {
    const [slice, ...values] = grammar.limit(selection.limit, selection.offset ?? 0, orders.length > 0)
    text += slice
    bindings.push(...values)
  }
  return lock ? text + (grammar.lock.end ?? '') : text
}

/** Every condition of a selection, those of its required relations too. */
export function conditionsOf(selection: Selection): Condition[] {
  const conditions = [...selection.filters, ...branchesOf(selection)]
  for (const { link, query, required } of selection.eager?.values() ?? []) {
    if (required) conditions.push(exists(link, conditionsOf(query[SELECTION])))
  }
  return conditions
}

export function whereText(selection: Selection, sql: TableSql, bindings: unknown[]): string {
  let text = ''
  for (const condition of conditionsOf(selection)) text += (text ? ' and ' : ' where ') + condition(sql, bindings)
  return text
}

/** The rows that have a related row which passes some conditions. */
export function exists(link: Link, conditions: readonly Condition[]): Condition {
  const { owner, target, near, far, junction } = link
  checkConnection(owner, target)
  return (outer, bindings) => {
    const inner = sqlOf(target, outer.depth + 2)
    let text = `${inner.from} where ${equalColumns(inner, far, outer, near)}`
    if (junction) {
      const middle = sqlOf(junction.table, outer.depth + 3)
      const on = equalColumns(middle, junction.far, inner, far)
      text = `${inner.from} inner join ${middle.from} on ${on} where ${equalColumns(middle, junction.near, outer, near)}`
    }
    for (const condition of conditions) text += ` and ${condition(inner, bindings)}`
    return `exists (select 1 from ${text})`
  }
}

/** A column against the one column that another query selects. */
export function subquery(table: Table, field: Field, operator: string, given: Selection): Condition {
  checkConnection(table, given.table)
  const selection = { ...given, orders: isSliced(given) ? given.orders : [] }
  const [only, another] = selection.chosen ?? selection.table.key
  if (!only || another) throw new QueryError('E_QUERY_INVALID', 'A subquery must select() exactly one column.')
  return (sql, bindings) => {
    const text = selectText(selection, `${sqlOf(selection.table).column(only)} as c0`, bindings)
    // MySQL takes no LIMIT directly inside IN.
    return `${sql.column(field)} ${operator} (${isSliced(selection) ? `select c0 from (${text}) as sliced` : text})`
  }
}

function equalColumns(left: TableSql, fields: readonly Field[], right: TableSql, others: readonly Field[]): string {
  return fields.map((field, index) => `${left.column(field)} = ${right.column(others[index] as Field)}`).join(' and ')
}

function checkConnection(one: Table, other: Table): void {
  if (one.connectionName === other.connectionName) return
  const problem = `"${one.modelName}" and "${other.modelName}" are on different connections, so one query cannot use both.`
  throw new QueryError('E_QUERY_INVALID', problem, 'Read the keys first, and give them as an array.')
}

/** Where PostgreSQL refuses, SQLite and MySQL would pick any row's value. */
function checkSummary({ table, groups, chosen = groups ?? table.fields, orders, distinct, having }: Selection): void {
  const isGrouped = groups || having || chosen.some(({ aggregate }) => aggregate)
  const allowed = isGrouped || !distinct ? (groups ?? []) : chosen
  const used = [...chosen, ...orders.map(({ field }) => field)]
  const stray = used.find((field) => !field.aggregate && !allowed.includes(field))
  if (!stray) return
  const problem = `"${stray.property}" has no single value in a grouped or distinct query.`
  throw new QueryError('E_QUERY_INVALID', problem, `Add it to ${isGrouped ? 'groupBy()' : 'select()'}.`)
}

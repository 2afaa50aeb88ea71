import type { Grammar } from '../../../database/dialects/grammar.ts'
import type { Field } from '../columns/field.ts'
import { perTable, type Table } from '../mapping/table.ts'

/** The pieces of SQL for one table, worked out once. In a subquery on a relation, tables go by aliases. */
export class TableSql {
  readonly table: Table
  readonly grammar: Grammar
  readonly depth: number
  /** The quoted name of the table itself. */
  readonly name: string
  readonly from: string
  /** Selects every field, in order. */
  readonly list: string
  readonly #aliases: string[]
  readonly #columns: string[]

  constructor(table: Table, depth: number) {
    this.table = table
    this.grammar = table.connection.dialect.grammar
    this.depth = depth
    this.name = this.#quoteTable(table)
    this.#aliases = table.parts.map((part, index) =>
      depth === 0 ? this.#quoteTable(part) : this.quote(`t${depth}_${index}`),
    )
    this.#columns = table.fields.map((field) => {
      // Every part has the key. Taking the table's own lets an update or a delete use it without a join.
      const alias = table.key.includes(field) ? this.#aliases.at(-1) : this.#aliases[field.part]
      return `${alias}.${this.quote(field.name)}`
    })
    this.from = this.source('')
    this.list = table.fields.map((field) => this.read(field)).join(', ')
  }

  quote(name: string): string {
    return this.table.connection.knex.client.wrapIdentifier(name).replaceAll('?', this.grammar.questionMark)
  }

  /** The table, joined to those that it inherits from. `hint` follows each. */
  source(hint: string): string {
    const tables = this.table.parts.map((part, index) => {
      const alias = this.#aliases[index]
      const named = `${this.#quoteTable(part)}${this.depth === 0 ? '' : ` as ${alias}`}${hint}`
      const same = this.table.key.map(
        ({ name }) => `${alias}.${this.quote(name)} = ${this.#aliases[0]}.${this.quote(name)}`,
      )
      return index === 0 ? named : `${named} on ${same.join(' and ')}`
    })
    return tables.join(' inner join ')
  }

  column(field: Field): string {
    if (!field.aggregate) return this.#columns[field.position] as string
    const { name, of } = field.aggregate
    return of ? this.grammar.aggregate(name, this.column(of), of) : 'count(*)'
  }

  read(field: Field): string {
    return this.grammar.read(this.column(field), field)
  }

  #quoteTable({ name }: Table): string {
    return name
      .split('.')
      .map((part) => this.quote(part))
      .join('.')
  }
}

const byDepth = perTable((): TableSql[] => [])

export function sqlOf(table: Table, depth = 0): TableSql {
  const known = byDepth(table)
  known[depth] ??= new TableSql(table, depth)
  return known[depth]
}

import { createHash } from 'node:crypto'
import type { ForeignKey, Index, Table } from '../schema.ts'

// PostgreSQL allows 63 bytes. The rest is room for a prefix.
const LONGEST = 54

const kindOf = (item: Index | ForeignKey) => ('unique' in item ? (item.unique ? 'unique' : 'index') : 'foreign')

/** The name that knex gives to what has none. */
const usualName = (table: string, item: Index | ForeignKey) =>
  `${table.replace(/[.-]/g, '_')}_${item.columns.join('_')}_${kindOf(item)}`.toLowerCase()

/** The name that a migration has to spell out, if any. */
export const nameToWrite = (table: string, item: Index | ForeignKey): string | undefined =>
  item.name === usualName(table, item) ? undefined : item.name

/** Names the new indexes and foreign keys whose usual name would be too long, or is taken. */
export function withSafeNames(tables: readonly Table[], before: readonly Table[]): Table[] {
  const itemsOf = ({ indexes, foreignKeys }: Table) => [...indexes, ...foreignKeys]
  const old = new Set(before.flatMap(itemsOf))
  const taken = new Set(tables.flatMap(itemsOf).map(({ name }) => name?.toLowerCase()))
  const safe = <Item extends Index | ForeignKey>(table: string, item: Item): Item => {
    if (item.name || old.has(item)) return item
    const usual = usualName(table, item)
    const isFree = Buffer.byteLength(usual) <= LONGEST && !taken.has(usual)
    taken.add(usual)
    if (isFree) return item
    const digest = createHash('sha256')
      .update([table, ...item.columns, kindOf(item)].join())
      .digest('hex')
    return { ...item, name: `${usual.replace(/\W/g, '').slice(0, LONGEST - 9)}_${digest.slice(0, 8)}` }
  }
  return tables.map((table) => ({
    ...table,
    indexes: table.indexes.map((index) => safe(table.name, index)),
    foreignKeys: table.foreignKeys.map((key) => safe(table.name, key)),
  }))
}

import { type Column, type ForeignKey, type Index, named, sameMembers, sameNames, type Table } from '../schema.ts'

export type Step = { readonly table: string } & (
  | { readonly kind: 'createTable'; readonly definition: Table }
  | { readonly kind: 'dropTable' }
  | { readonly kind: 'renameColumn'; readonly from: string; readonly to: string }
  | { readonly kind: 'addColumn'; readonly column: Column; readonly isConstrained: boolean }
  | { readonly kind: 'alterColumn'; readonly column: Column; readonly had: Column; readonly keepsType: boolean }
  | { readonly kind: 'dropColumn'; readonly column: Column }
  | { readonly kind: 'addKey' | 'dropKey'; readonly columns: readonly string[]; readonly name: string | undefined }
  | { readonly kind: 'addIndex' | 'dropIndex'; readonly index: Index }
  | { readonly kind: 'addForeignKey' | 'dropForeignKey'; readonly key: ForeignKey; readonly isInTheWay?: boolean }
)

const TYPE = [
  'type',
  'length',
  'precision',
  'scale',
  'values',
  'unsigned',
  'sqlType',
  'shape',
  'srid',
  'dimensions',
] as const

export function fillsNulls({ had, column, keepsType }: Step & { kind: 'alterColumn' }): boolean {
  const hasValue = typeof column.default === 'object' && 'value' in column.default && !column.onUpdate
  return had.nullable && !column.nullable && keepsType && hasValue
}

/** What `a` has and `b` has not. The two schemas share the objects that are the same in both. */
const only = <Item>(a: readonly Item[], b: readonly Item[] = []) => a.filter((item) => !b.includes(item))

/** Tables after those that they point at, as far as circles allow. */
function parentsFirst(tables: readonly Table[]): Table[] {
  const [seen, ordered] = [new Set<Table>(), [] as Table[]]
  const visit = (table: Table | undefined) => {
    if (!table || seen.has(table)) return
    seen.add(table)
    for (const key of table.foreignKeys) visit(named(tables, key.table))
    ordered.push(table)
  }
  tables.forEach(visit)
  return ordered
}

/** The foreign keys of a table that point at one which comes after it. */
const forwardKeys = (table: Table, ordered: readonly Table[]) =>
  table.foreignKeys.filter((key) => ordered.findIndex(({ name }) => name === key.table) > ordered.indexOf(table))

function tableSteps(before: Table, after: Table): { clearing: Step[]; building: Step[] } {
  const table = after.name
  const hasNewKey = !sameNames(before.key, after.key)
  // A counter brings its key along, and takes it away.
  const changesKey = ({ key, columns }: Table) =>
    hasNewKey && key.length > 0 && !key.some((name) => named(columns, name)?.generated)
  const constrained = [
    after.key,
    ...[...after.indexes.filter(({ unique }) => unique), ...after.foreignKeys].map(({ columns }) => columns),
  ].flat()
  return {
    clearing: [
      ...only(before.indexes, after.indexes).map((index): Step => ({ kind: 'dropIndex', table, index })),
      ...(changesKey(before) ? [{ kind: 'dropKey', table, columns: before.key, name: before.keyName } as const] : []),
    ],
    building: [
      ...only(after.columns, before.columns).map((column): Step => {
        const had = named(before.columns, column.name)
        if (!had) return { kind: 'addColumn', table, column, isConstrained: constrained.includes(column.name) }
        return {
          kind: 'alterColumn',
          table,
          column,
          had,
          keepsType: TYPE.every((facet) => had[facet] === column[facet]),
        }
      }),
      ...before.columns
        .filter(({ name }) => !named(after.columns, name))
        .map((column): Step => ({ kind: 'dropColumn', table, column })),
      ...(changesKey(after) ? [{ kind: 'addKey', table, columns: after.key, name: after.keyName } as const] : []),
      ...only(after.indexes, before.indexes).map((index): Step => ({ kind: 'addIndex', table, index })),
    ],
  }
}

/** Whether a step cannot be taken while a foreign key of `table` stands. */
function isInTheWay(key: ForeignKey, table: string, step: Step): boolean {
  const ends = [...(step.table === table ? [key.columns] : []), ...(step.table === key.table ? [key.references] : [])]
  return ends.some((columns) => {
    if (step.kind === 'alterColumn')
      return columns.includes(step.column.name) && !(step.keepsType && step.had.nullable === step.column.nullable)
    const dropped = step.kind === 'dropIndex' ? step.index.columns : step.kind === 'dropKey' ? step.columns : []
    return sameMembers(dropped.slice(0, columns.length), columns)
  })
}

/** The steps from one schema to another, in an order that every database accepts. */
export function stepsBetween(from: readonly Table[], to: readonly Table[]): Step[] {
  const pairs = from.flatMap((before) =>
    to.filter(({ name }) => name === before.name).map((after) => ({ before, after })),
  )
  const dropped = parentsFirst(from.filter(({ name }) => !named(to, name)))
  const made = parentsFirst(to.filter(({ name }) => !named(from, name)))
  const changes = pairs.map(({ before, after }) => tableSteps(before, after))
  const alterations = [...changes.flatMap(({ clearing }) => clearing), ...changes.flatMap(({ building }) => building)]

  const keySteps = (kind: 'addForeignKey' | 'dropForeignKey', table: Table, other: Table) =>
    table.foreignKeys.flatMap((key): Step[] => {
      if (!other.foreignKeys.includes(key)) return [{ kind, table: table.name, key }]
      return alterations.some((step) => isInTheWay(key, table.name, step))
        ? [{ kind, table: table.name, key, isInTheWay: true }]
        : []
    })
  const circles = (kind: 'addForeignKey' | 'dropForeignKey', tables: Table[]) =>
    tables.flatMap((table) => forwardKeys(table, tables).map((key): Step => ({ kind, table: table.name, key })))

  return [
    ...pairs.flatMap(({ before, after }) => keySteps('dropForeignKey', before, after)),
    ...circles('dropForeignKey', dropped),
    ...dropped.toReversed().map(({ name }): Step => ({ kind: 'dropTable', table: name })),
    ...alterations,
    ...made.map((table): Step => {
      const definition = { ...table, foreignKeys: only(table.foreignKeys, forwardKeys(table, made)) }
      return { kind: 'createTable', table: table.name, definition }
    }),
    ...circles('addForeignKey', made),
    ...pairs.flatMap(({ before, after }) => keySteps('addForeignKey', after, before)),
  ]
}

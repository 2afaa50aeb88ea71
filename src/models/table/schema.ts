import type { ColumnType } from '../../database/dialects/grammar.ts'
import type { Model } from '../model.ts'
import type { Field } from './columns/field.ts'
import type { ColumnOptions } from './columns/options.ts'
import { type Layer, placeOf } from './mapping/definition.ts'
import { historyTableOf } from './mapping/history-table.ts'
import { type Link, linkOf } from './mapping/link.ts'
import type { ConstraintOptions, ReferentialAction } from './mapping/relation.ts'
import type { Table } from './mapping/table.ts'
import { tableOf } from './mapping/tables.ts'

export { isTableModel } from './mapping/tables.ts'

export interface Declared {
  /** The class that `TableModel()` or `with()` made. */
  readonly declaredBy: object
  /** The alias of the bundle that brought that class in. */
  readonly bundle: string | undefined
}

/**
 * `default` is the declared one: a value in terms of `type` (also for a custom column), `'now'` for a date or a time,
 * or a function, which the database knows nothing of. `unique` and `index` are repeated in the table's `indexes`.
 * To be lossless, a decimal of more than 15 digits must be `text` on SQLite, and a time needs three places on MySQL.
 * Outside PostgreSQL, geometry and geography are GeoJSON in a `json` or `text` column.
 */
export interface ColumnSchema extends Readonly<ColumnOptions>, Declared {
  readonly property: string
  readonly name: string
  readonly type: ColumnType
  readonly nullable: boolean
  /** What `formerName` may mean: a column, or the property that one had. */
  readonly formerNames: readonly string[]
  /** The column as it was first declared, if a later layer has replaced it. */
  readonly original?: ColumnSchema | undefined
}

export interface IndexSchema extends Declared {
  /** Only if it was given. */
  readonly name: string | undefined
  readonly columns: string[]
  readonly unique: boolean
}

export interface ForeignKeySchema extends Declared {
  /** Only if it was given. */
  readonly name: string | undefined
  readonly columns: string[]
  readonly table: string
  readonly references: string[]
  readonly onDelete: ReferentialAction | undefined
  readonly onUpdate: ReferentialAction | undefined
}

/** The table that a model needs. Every name is the one in the database, with the prefix. */
export interface TableSchema extends Declared {
  readonly name: string
  readonly connection: string
  readonly view: boolean
  readonly comment: string | undefined
  /** For a child model: the key, not generated, and its own columns. */
  readonly columns: ColumnSchema[]
  /** Empty if there is none. */
  readonly key: string[]
  readonly indexes: IndexSchema[]
  /** From `belongsTo` relations on the same connection, and to the parent's table. */
  readonly foreignKeys: ForeignKeySchema[]
  readonly parent: string | undefined
  /** Both sides of a `manyToMany` list the junction, each with its own columns first. */
  readonly junctions: TableSchema[]
  readonly history: TableSchema | undefined
}

/** What a table model needs of the database, on its own connection or on the one named. It opens no connection. */
export function schemaOf(model: Model, connection?: string): TableSchema {
  return describe(tableOf(model, connection))
}

const namesOf = (fields: readonly Field[]) => fields.map(({ name }) => name)
const givenName = (option: boolean | string | undefined) => (typeof option === 'string' ? option : undefined)
const declared = ({ model }: Table, { declaredBy }: { declaredBy: object }): Declared => ({
  declaredBy,
  bundle: placeOf(model, declaredBy).bundle,
})

function describe(table: Table): TableSchema {
  const { parent, settings, layers } = table
  const origin = declared(table, layers[0] as Layer)
  const links = [...table.relations].filter(([, { owner }]) => owner === table).map(([name]) => linkOf(table, name))
  const pointers = links.filter(({ kind }) => kind === 'belongsTo')
  const isInherited = (field: Field) => parent !== undefined && table.key.includes(field)
  const inherited = {
    generated: false,
    default: undefined,
    defaultSql: undefined,
    unique: false,
    index: false,
    ...origin,
  }
  const columns = table.storedFields.map((field): ColumnSchema => {
    const { codec: _codec, position: _position, part: _part, ...options } = field
    const primary = table.key.includes(field)
    const formerNames = field.formerName ? [field.formerName, table.naming.column(field.formerName)] : []
    if (isInherited(field)) return { ...options, primary, formerNames, ...inherited }
    const column = { ...options, primary, formerNames, ...declared(table, field) }
    return { ...column, original: originalOf(table, column) }
  })
  const holders = (link: Link) => link.near.every((field) => table.storedFields.includes(field))
  return {
    ...origin,
    name: table.name,
    connection: table.connectionName,
    view: settings.view ?? false,
    comment: settings.comment,
    columns,
    key: namesOf(table.key),
    indexes: indexesOf(table, columns),
    foreignKeys: [
      ...(parent ? foreignKey(table, table.key, parent, table.key, { onDelete: 'cascade' }, origin) : []),
      ...pointers
        .filter(holders)
        .flatMap((link) => foreignKey(table, link.near, link.target, link.far, link.options, declared(table, link))),
    ],
    parent: parent?.name,
    junctions: links.flatMap(junctionOf),
    history: settings.history ? historyOf(table) : undefined,
  }
}

function originalOf(table: Table, { property, name, primary, declaredBy }: ColumnSchema): ColumnSchema | undefined {
  const layer = table.layers.find(({ columns }) => columns?.[property])
  const { type, options } = layer?.columns?.[property] ?? {}
  if (!layer || !type || layer.declaredBy === declaredBy) return undefined
  const nullable = options?.nullable ?? false
  return { ...options, type, property, name, primary, nullable, formerNames: [], ...declared(table, layer) }
}

function indexesOf(table: Table, columns: ColumnSchema[]): IndexSchema[] {
  const single = columns.flatMap(({ name, unique, index, declaredBy, bundle }) => {
    const on = { columns: [name], declaredBy, bundle }
    return [
      ...(unique ? [{ ...on, name: givenName(unique), unique: true }] : []),
      ...(index ? [{ ...on, name: givenName(index), unique: false }] : []),
    ]
  })
  const listed = table.layers.flatMap((layer) =>
    (layer.indexes ?? []).map(({ columns: properties, name, unique = false }) => {
      return { name, unique, columns: namesOf(table.fieldsNamed(properties, 'an index')), ...declared(table, layer) }
    }),
  )
  return [...single, ...listed]
}

function foreignKey(
  table: Table,
  columns: readonly Field[],
  target: Table,
  references: readonly Field[],
  { constraint, onDelete, onUpdate }: ConstraintOptions,
  origin: Declared,
): ForeignKeySchema[] {
  if (constraint === false || target.settings.view || target.connectionName !== table.connectionName) return []
  const names = { columns: namesOf(columns), table: target.name, references: namesOf(references) }
  return [{ name: givenName(constraint), ...names, onDelete, onUpdate, ...origin }]
}

function junctionOf({ junction, owner, target, near, far, options }: Link): TableSchema[] {
  if (!junction) return []
  const schema = describe(junction.table)
  const origin = { declaredBy: schema.declaredBy, bundle: schema.bundle }
  const actions = { onDelete: 'cascade' as const, ...options }
  const foreignKeys = [
    ...foreignKey(junction.table, junction.near, owner, near, actions, origin),
    ...foreignKey(junction.table, junction.far, target, far, actions, origin),
  ]
  return [{ ...schema, foreignKeys }]
}

function historyOf(table: Table): TableSchema {
  const history = historyTableOf(table)
  const origin = declared(table, history.layers.at(-1) as Layer)
  const schema = describe(history)
  // A column that is older than the history belongs to the bundle that switched the history on.
  const height = ({ bundle }: Declared) => table.model.app.bundles().findIndex(({ alias }) => alias === bundle)
  const columns = schema.columns.map((copy) => {
    const field = table.find(copy.property)
    const source = field ? declared(table.parts[field.part] as Table, field) : origin
    return { ...copy, original: undefined, ...(height(source) > height(origin) ? source : origin) }
  })
  return { ...schema, ...origin, columns }
}

import { definitionOf } from '../../../bundles/component.ts'
import type { NamingScheme } from '../../../database/config.ts'
import type { Connection } from '../../../database/connection.ts'
import { OPEN, OPTIONS } from '../../../database/database.ts'
import { suggest } from '../../../support/errors.ts'
import type { Dictionary } from '../../../support/objects.ts'
import type { Model } from '../../model.ts'
import { createField, type Field } from '../columns/field.ts'
import { COLUMN_OPTIONS } from '../columns/options.ts'
import { QueryError } from '../errors.ts'
import { checkKeys, DECLARATION_KEYS, type Declaration, HOOKS, invalidTable, type Layer } from './definition.ts'
import { resolveNaming } from './naming.ts'
import { RELATION_OPTIONS, type Relation } from './relation.ts'

export interface DeclaredRelation extends Relation {
  readonly declaredBy: object
  /** The table whose model declares it: this one, or one that it inherits from. */
  readonly owner: Table
}

/** A model's declarations, merged and named for one connection. Making it opens nothing. */
export class Table {
  readonly model: Model
  readonly modelName: string
  readonly connectionName: string
  readonly layers: readonly Layer[]
  readonly settings: Declaration
  readonly naming: Required<NamingScheme>
  readonly prefix: string
  /** The name in the database, with the prefix. */
  readonly name: string
  readonly parent: Table | undefined
  /** The tables that a row is spread over: those inherited from, and then this one. */
  readonly parts: readonly Table[]
  /** Inherited fields come first. */
  readonly fields: readonly Field[]
  readonly key: readonly Field[]
  readonly relations: ReadonlyMap<string, DeclaredRelation>
  readonly #byProperty: ReadonlyMap<string, Field>
  #connection: Connection | undefined

  constructor(model: Model, connectionName: string, layers: readonly Layer[], parent?: Table) {
    this.model = model
    this.modelName = definitionOf(model).name
    this.connectionName = connectionName
    this.layers = layers
    for (const layer of layers) checkLayer(model, layer)
    this.settings = Object.assign({}, ...layers)
    const { prefix = '', naming } = model.app.database[OPTIONS](connectionName)
    this.naming = resolveNaming(this.settings.naming ?? naming)
    this.prefix = prefix
    this.name = this.prefixed(this.settings.table ?? this.naming.table(this.modelName))
    this.parent = parent
    this.parts = [...(parent?.parts ?? []), this]
    this.fields = [...(parent?.fields ?? []), ...this.#ownFields()]
    this.#byProperty = new Map(this.fields.map((field) => [field.property, field]))
    const { key = this.fields.filter(({ primary }) => primary).map(({ property }) => property) } = this.settings
    this.key = parent?.key ?? this.fieldsNamed(key, 'its key')
    this.relations = new Map([...(parent?.relations ?? []), ...this.#merged('relations', { owner: this })])
    this.#checkNames()
  }

  get connection(): Connection {
    this.#connection ??= this.model.app.database[OPEN](this.connectionName)
    return this.#connection
  }

  /** The prefix goes after the schema, if the name has one. */
  prefixed(name: string): string {
    return name.replace(/[^.]*$/, (table) => this.prefix + table)
  }

  find(property: string): Field | undefined {
    return this.#byProperty.get(property)
  }

  /** The field that a query or some data names. */
  field(property: unknown): Field {
    const field = this.#byProperty.get(property as string)
    if (field) return field
    const shown = typeof property === 'string' ? property : typeof property
    const problem = `The model "${this.modelName}" has no column "${shown}".`
    throw new QueryError('E_COLUMN_NOT_FOUND', problem, suggest(shown, this.#byProperty.keys()))
  }

  /** The fields that a declaration names. `what` is the part of the declaration, for the error. */
  fieldsNamed(properties: string | readonly string[], what: string): Field[] {
    return [properties].flat().map((property) => {
      const field = this.find(property)
      if (field) return field
      const problem = `has no column "${property}", which ${what} needs`
      throw invalidTable(this.model, problem, suggest(property, this.#byProperty.keys()))
    })
  }

  /** The fields whose columns are in this very table. A child's table repeats the key. */
  get storedFields(): Field[] {
    return this.fields.filter((field) => field.part === this.parts.length - 1 || this.key.includes(field))
  }

  #ownFields(): Field[] {
    const first = this.parent?.fields.length ?? 0
    return [...this.#merged('columns', {})].map(([property, { type, options, declaredBy }], index) => {
      const name = options.name ?? this.naming.column(property)
      const place = { position: first + index, part: this.parts.length - 1 }
      return createField({ ...options, ...place, type, property, name, declaredBy })
    })
  }

  #merged<Key extends 'columns' | 'relations', Extra>(key: Key, extra: Extra) {
    type Entry = NonNullable<Declaration[Key]>[string]
    const entries = this.layers.flatMap(({ [key]: declared = {}, declaredBy }) =>
      Object.entries(declared as Dictionary<Entry>).map(
        ([name, entry]) => [name, { ...entry, ...extra, declaredBy }] as const,
      ),
    )
    return new Map(entries)
  }

  #checkNames(): void {
    const properties = [...this.fields.map(({ property }) => property), ...this.relations.keys()]
    for (const names of [['constructor', '__proto__', ...properties], this.storedFields.map(({ name }) => name)]) {
      const taken = names.find((name, index) => names.indexOf(name) < index)
      if (taken) throw invalidTable(this.model, `uses the name "${taken}", which is already taken`, 'Choose another.')
    }
    if (this.fields.length === 0) throw invalidTable(this.model, 'has no columns', 'Declare them in `columns`.')
    if (this.key.length === 0 && (this.parent || this.settings.history)) {
      throw invalidTable(this.model, 'has no key, which inheritance and history need', 'Add `id: column.id()`.')
    }
  }
}

function checkLayer(model: Model, { declaredBy, ...layer }: Layer): void {
  checkKeys(model, layer, DECLARATION_KEYS, 'setting', declaredBy)
  checkKeys(model, layer.hooks ?? {}, HOOKS, 'hook', declaredBy)
  const groups = [
    ['column', layer.columns, COLUMN_OPTIONS, 'column.string()'],
    ['relation', layer.relations, RELATION_OPTIONS, "belongsTo('User')"],
  ] as const
  for (const [what, declared = {}, known, example] of groups) {
    for (const [name, entry] of Object.entries<Partial<{ options: object }> | undefined>(declared)) {
      const hint = typeof entry === 'function' ? 'Call it: add ().' : `Use ${example}.`
      if (!entry?.options) throw invalidTable(model, `has "${name}", which is no ${what}`, hint, declaredBy)
      checkKeys(model, entry.options, known, `${what} option`, declaredBy)
    }
  }
}

/** Makes something once for each table, and keeps it as long as the table lives. */
export function perTable<Value>(make: (table: Table) => Value): (table: Table) => Value {
  const made = new WeakMap<Table, Value>()
  return (table) => {
    let value = made.get(table)
    if (value === undefined) {
      value = make(table)
      made.set(table, value)
    }
    return value
  }
}

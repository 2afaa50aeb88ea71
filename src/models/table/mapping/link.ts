import { suggest } from '../../../support/errors.ts'
import { camelCase, capitalize, snakeCase } from '../../../support/names.ts'
import type { Model } from '../../model.ts'
import type { Field } from '../columns/field.ts'
import { QueryError } from '../errors.ts'
import { invalidTable } from './definition.ts'
import { inflector } from './naming.ts'
import type { Names } from './relation.ts'
import { type DeclaredRelation, perTable, Table } from './table.ts'
import { connectionOf, modelNamed, tableOf } from './tables.ts'

/** A relation with its keys worked out: `near` on this side match `far` on the other, or pass through a junction. */
export interface Link extends DeclaredRelation {
  readonly name: string
  readonly target: Table
  readonly near: readonly Field[]
  readonly far: readonly Field[]
  readonly isList: boolean
  readonly junction?: { readonly table: Table; readonly near: readonly Field[]; readonly far: readonly Field[] }
}

const linksOf = perTable(() => new Map<string, Link>())

export function linkOf(table: Table, name: string): Link {
  const known = linksOf(table).get(name)
  if (known) return known
  const relation = table.relations.get(name)
  if (!relation) {
    const problem = `The model "${table.modelName}" has no relation "${name}".`
    throw new QueryError('E_RELATION_NOT_FOUND', problem, suggest(String(name), table.relations.keys()))
  }
  const link = resolve(name, relation)
  linksOf(table).set(name, link)
  return link
}

function resolve(name: string, relation: DeclaredRelation): Link {
  const { kind, options, owner } = relation
  const model = modelNamed(owner.model, relation.model, 'relation to', relation.declaredBy)
  const target = tableOf(model, connectionBeside(owner, model))
  const what = `the relation "${owner.modelName}.${name}"`
  const base = { ...relation, name, target, isList: kind === 'hasMany' || kind === 'manyToMany' }
  const keyOf = (table: Table, references?: Names) => {
    const key = references ? table.fieldsNamed(references, what) : table.key
    if (key.length === 0) throw invalidTable(table.model, `has no key, which ${what} needs`, 'Add `id: column.id()`.')
    return key
  }
  const pair = <Item>(pointers: Item[], key: readonly Field[]) => {
    if (pointers.length === key.length) return pointers
    throw invalidTable(owner.model, `gives ${what} ${pointers.length} foreign key columns for a key of ${key.length}`)
  }

  if (kind === 'belongsTo') {
    const far = keyOf(target, options.references)
    return {
      ...base,
      far,
      near: pair(owner.fieldsNamed(options.foreignKey ?? pointersTo(target, far, name), what), far),
    }
  }
  if (kind !== 'manyToMany') {
    const inverse = options.foreignKey ? undefined : inverseOf(owner, target)
    const near = options.references || !inverse ? keyOf(owner, options.references) : sameFields(owner, inverse.far)
    const far = inverse?.near ?? target.fieldsNamed(options.foreignKey ?? pointersTo(owner, near), what)
    return { ...base, near, far: pair([...far], near) }
  }

  const [near, far] = [keyOf(owner), keyOf(target)]
  const role = target.name === owner.name ? inflector().singular(name) : undefined
  const named = (given: Names | undefined, table: Table, key: readonly Field[], as?: string) =>
    pair(given ? [given].flat() : pointersTo(table, key, as).map(owner.naming.column), key)
  const names = [...named(options.foreignKey, owner, near), ...named(options.relatedKey, target, far, role)]
  const sides = role ? [owner.modelName, role] : [owner.modelName, target.modelName].sort()
  const through = options.through ?? owner.naming.column(camelCase(sides.map(snakeCase).join('_')))
  const table = junctionTable(relation, through, names, [...near, ...far])
  const junction = { table, near: table.fields.slice(0, near.length), far: table.fields.slice(near.length) }
  return { ...base, near, far, junction }
}

/** A model that was moved to another connection takes along the models that shared its own. */
function connectionBeside(owner: Table, model: Model): string {
  const home = owner.model.app.registry.models[owner.modelName] ?? owner.model
  return connectionOf(model) === connectionOf(home) ? owner.connectionName : connectionOf(model)
}

/** The conventional properties for a key: `postId` for Post's `id` or `postId`, and `authorId` in the role `author`. */
function pointersTo(table: Table, key: readonly Field[], role?: string): string[] {
  const model = camelCase(table.modelName)
  return key.map(
    ({ property }) => (role ?? model) + capitalize(property.replace(new RegExp(`^${model}(?=\\p{Lu})`, 'u'), '')),
  )
}

/** The one `belongsTo` by which `target` points back. One that a later bundle adds does not unseat it. */
function inverseOf(owner: Table, target: Table): Link | undefined {
  const pointsBack = ([, { kind, model }]: [string, DeclaredRelation]) =>
    kind === 'belongsTo' && [model, model.replace(/Model$/, '')].includes(owner.modelName)
  const [first, second] = [...target.relations].filter(pointsBack)
  return first && first[1].declaredBy !== second?.[1].declaredBy ? linkOf(target, first[0]) : undefined
}

const sameFields = (table: Table, fields: readonly Field[]) => fields.map(({ property }) => table.field(property))

function junctionTable({ owner, declaredBy }: DeclaredRelation, table: string, names: string[], keys: Field[]): Table {
  const columns = keys.map((key, index) => [`key${index}`, columnLike(key, { name: names[index], primary: true })])
  return new Table(owner.model, owner.connectionName, [{ table, columns: Object.fromEntries(columns), declaredBy }])
}

/** A column that holds the same values as a field, with none of its keys, defaults or rules. */
export function columnLike(field: Field, options: object) {
  const { type, unsigned, precision, scale, maxLength, values, sqlType, shape, srid, dimensions, conversion } = field
  const alike = { unsigned, precision, scale, maxLength, values, sqlType, shape, srid, dimensions, conversion }
  return { type, options: { ...alike, ...options } }
}

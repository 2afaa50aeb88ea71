import { camelCase, capitalize, pascalCase } from '../../support/names.ts'
import { nameToWrite } from '../diff/names.ts'
import { type ForeignKey, sameMembers, sameNames } from '../schema.ts'
import { call, oneOrMany } from '../source.ts'
import { claim, type Plan, plural, propertiesFor, RESERVED, takenOf } from './plan.ts'

/** A foreign key between two tables that both have a model. */
interface Pointer {
  readonly from: Plan
  readonly to: Plan
  readonly key: ForeignKey
}

export interface RelationSource {
  readonly name: string
  readonly kind: string
  readonly source: string
}

function pointersOf(from: Plan, plans: readonly Plan[]): Pointer[] {
  return from.table.foreignKeys.flatMap((key) => {
    const to = plans.find(({ table }) => table.name === key.table && !table.view)
    const fits =
      key.references.length === key.columns.length && key.references.every((name) => to?.properties.has(name))
    return to && fits ? [{ from, to, key }] : []
  })
}

/** `author` for `author_id`, `reportsToEmployee` for `ReportsTo`, and the model's name for a composite or a shared key. */
function roleOf({ from, to, key }: Pointer): string {
  const [property = '', ...more] = propertiesFor(from, key.columns)
  const stem = property.replace(new RegExp(`(Id|${capitalize(propertiesFor(to, key.references)[0] ?? '')})$`), '')
  if (more.length > 0 || (['id', camelCase(from.model)].includes(stem) && from !== to)) return camelCase(to.model)
  return stem && stem !== property ? stem : property + pascalCase(to.model)
}

/** The other foreign key of a table that holds nothing but two, each to a primary key. */
function otherSide(pointer: Pointer, pointers: readonly Pointer[]): Pointer | undefined {
  const { columns, foreignKeys } = pointer.from.table
  const isPure =
    foreignKeys.length === 2 &&
    pointers.length === 2 &&
    pointers.every(({ to, key }) => sameNames(key.references, to.table.key)) &&
    sameMembers(
      columns.map(({ name }) => name),
      foreignKeys.flatMap((key) => key.columns),
    )
  return isPure ? pointers.find((other) => other !== pointer) : undefined
}

/** The relations of a model to those in `plans`: along its own foreign keys, and back along theirs. */
export function relationsOf(plan: Plan, plans: readonly Plan[]): RelationSource[] {
  const taken = takenOf([...RESERVED, ...plan.properties.values()])
  const relation = (kind: string, names: string[], target: Plan, options: object) => {
    return { kind, name: claim(taken, ...names), source: call(kind, target.model, options) }
  }
  const keysOf = ({ from, to, key }: Pointer) => ({
    foreignKey: oneOrMany(propertiesFor(from, key.columns)),
    references: sameNames(key.references, to.table.key) ? undefined : oneOrMany(propertiesFor(to, key.references)),
  })

  const outward = pointersOf(plan, plans).map((pointer) => {
    const { key, to } = pointer
    const constraint = { onDelete: key.onDelete, onUpdate: key.onUpdate, constraint: nameToWrite(plan.table.name, key) }
    return relation('belongsTo', [roleOf(pointer), roleOf(pointer) + pascalCase(to.model)], to, {
      ...keysOf(pointer),
      ...constraint,
    })
  })
  const inward = plans.flatMap((child) => {
    const pointers = pointersOf(child, plans)
    const toHere = pointers.filter(({ to }) => to === plan)
    return toHere.map((pointer) => {
      const { table } = child
      const other = otherSide(pointer, pointers)
      if (other) {
        const name = camelCase(plural(roleOf(other)))
        const columns = { foreignKey: oneOrMany(pointer.key.columns), relatedKey: oneOrMany(other.key.columns) }
        return relation('manyToMany', [name, `${name}By${pascalCase(child.model)}`], other.to, {
          through: table.name,
          ...columns,
        })
      }
      const uniques = [table.key, ...table.indexes.filter(({ unique }) => unique).map(({ columns }) => columns)]
      const isOne = uniques.some((columns) => sameMembers(columns, pointer.key.columns))
      const plain = camelCase(isOne ? child.model : plural(child.model))
      const names = [...(toHere.length === 1 ? [plain] : []), `${plain}By${capitalize(roleOf(pointer))}`]
      return relation(isOne ? 'hasOne' : 'hasMany', names, child, keysOf(pointer))
    })
  })
  return [...outward, ...inward]
}

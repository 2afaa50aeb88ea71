import { capitalize, kebabCase, words } from '../../support/names.ts'
import type { Column } from '../schema.ts'
import { type Plan, plural, propertiesFor } from './plan.ts'

export interface Field extends Column {
  readonly property: string
  readonly label: string
}

/** What the pages of one model are made from. */
export interface Resource {
  readonly model: string
  readonly controller: string
  /** The path of the list, and the start of each route's name. */
  readonly slug: string
  readonly one: string
  readonly many: string
  /** Empty if rows cannot be told apart in an address, and there is then only the list. */
  readonly key: readonly { readonly property: string; readonly parameter: string }[]
  readonly shown: readonly Field[]
  readonly editable: readonly Field[]
  /** The parts of the key that a new row has to be given. */
  readonly given: readonly Field[]
}

const labelOf = (name: string) => capitalize(words(name).join(' '))

/** `keepsModel`: the model's file stays as it is, so only what it declares can be used. */
export function resourceOf(plan: Plan, controller: string, slugs: Set<string>, keepsModel: boolean): Resource {
  const { table, model, existing } = plan
  const declared = (name: string) =>
    keepsModel ? existing?.schema.columns.find((each) => each.name === name) : undefined
  const shown = table.columns
    .filter(({ name, type }) => type !== 'binary' && (!keepsModel || (declared(name) && !declared(name)?.hidden)))
    .map((column): Field => {
      const property = plan.properties.get(column.name) as string
      return { ...column, property, label: labelOf(property) }
    })
  const hasKey = table.key.every((name) => shown.some((field) => field.name === name))
  const writable = shown.filter(({ name, generated, computed }) => {
    const { auto, readOnly, fillable } = declared(name) ?? {}
    return !generated && !computed && !auto && !readOnly && fillable !== false
  })
  let slug = kebabCase(plural(model))
  for (let number = 2; slugs.has(slug); number++) slug = `${kebabCase(plural(model))}-${number}`
  slugs.add(slug)
  const key = propertiesFor(plan, hasKey ? table.key : [])
  return {
    ...{ model, controller, slug, shown, one: labelOf(model), many: labelOf(plural(model)) },
    key: key.map((property, index) => ({ property, parameter: key.length === 1 ? 'id' : `id${index + 1}` })),
    editable: writable.filter(({ name }) => !table.key.includes(name)),
    given: writable.filter(({ name }) => table.key.includes(name)),
  }
}

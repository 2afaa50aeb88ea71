import { definitionOf } from '../../../bundles/component.ts'
import type { Naming } from '../../../database/config.ts'
import { type Place, suggest, VarveError } from '../../../support/errors.ts'
import type { Dictionary } from '../../../support/objects.ts'
import type { Column } from '../columns/column.ts'
import type { Names, Relation } from './relation.ts'

export interface IndexDefinition<Property = string> {
  /** Properties, in the order of the index. */
  columns: readonly Property[]
  name?: string
  unique?: boolean
}

export interface HistoryOptions {
  /** `<table>_history` by default. */
  table?: string
  /** The names of the two time columns: `valid_from` and `valid_to` by default. */
  validFrom?: string
  validTo?: string
}

export interface TableSettings {
  /** The name in the database, without the connection's prefix. By default the naming scheme gives it. */
  table?: string
  /** The primary key, in place of `primary` on its columns. */
  key?: Names
  /** In place of the connection's naming scheme. */
  naming?: Naming
  /** The table is a view: the model only reads, and migrations leave it alone. */
  view?: boolean
  /** Keeps every earlier version of a row. */
  history?: boolean | HistoryOptions
  comment?: string
}

export const HOOKS = ['Select', 'Save', 'Insert', 'Update', 'Delete'].flatMap((name) => [
  `before${name}`,
  `after${name}`,
])

export type HookName = `${'before' | 'after'}${'Select' | 'Save' | 'Insert' | 'Update' | 'Delete'}`

/** What `TableModel()` or `with()` was given. */
export interface Declaration extends TableSettings {
  parent?: string
  columns?: Dictionary<Column>
  relations?: Dictionary<Relation>
  indexes?: readonly IndexDefinition[]
  entity?: unknown
  hooks?: Partial<Record<HookName, (...args: unknown[]) => unknown>>
}

export const DECLARATION_KEYS =
  'table key naming view history comment parent columns relations indexes entity hooks'.split(' ')

export const DECLARATION: unique symbol = Symbol('declaration')

export interface Layer extends Declaration {
  readonly declaredBy: object
}

/** The declarations along a model's class chain, lowest first. */
export function layersOf(model: object): Layer[] {
  const layers: Layer[] = []
  for (let link = model.constructor; link; link = Object.getPrototypeOf(link)) {
    if (Object.hasOwn(link, DECLARATION)) layers.unshift({ ...Reflect.get(link, DECLARATION), declaredBy: link })
  }
  return layers
}

/** The bundle and the file that brought a class into a model's chain. */
export function placeOf(model: object, declaredBy: object = model.constructor): Place {
  const { sources } = definitionOf(model)
  const descends = (source: object) => source === declaredBy || Object.prototype.isPrototypeOf.call(declaredBy, source)
  const { bundle, file } = sources.find((source) => descends(source.class)) ?? sources.at(-1) ?? {}
  return { bundle, file }
}

export function invalidTable(model: object, problem: string, hint?: string, declaredBy?: object): VarveError {
  const details = { ...placeOf(model, declaredBy), hint }
  return new VarveError('E_TABLE_INVALID', `The model "${definitionOf(model).name}" ${problem}.`, details)
}

/** A misspelt option would otherwise be ignored, and `hiden: true` would publish a secret. */
export function checkKeys(model: object, given: object, known: readonly string[], what: string, by: object): void {
  const wrong = Object.keys(given).find((key) => !known.includes(key))
  if (wrong) throw invalidTable(model, `has the unknown ${what} "${wrong}"`, suggest(wrong, known), by)
}

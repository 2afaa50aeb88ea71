import { suggest } from '../../../support/errors.ts'
import type { Model } from '../../model.ts'
import { DECLARATION, invalidTable, layersOf } from './definition.ts'
import { Table } from './table.ts'

const tables = new WeakMap<Model, Map<string, Table>>()

export const isTableModel = (model: object | undefined): boolean =>
  model !== undefined && DECLARATION in model.constructor

/** The connection that a model is on right now. */
export const connectionOf = (model: Model): string => model.connection ?? model.app.database.default

/** A model's table on a connection. */
export function tableOf(model: Model, connection = connectionOf(model), heirs: readonly Model[] = []): Table {
  const known = tables.get(model)?.get(connection)
  if (known) return known
  if (heirs.includes(model)) throw invalidTable(model, 'is its own parent', 'Check `parent` in each of its ancestors.')
  const layers = layersOf(model)
  const parentName = layers.findLast(({ parent }) => parent)?.parent
  const parent = parentName
    ? tableOf(modelNamed(model, parentName, 'parent'), connection, [...heirs, model])
    : undefined
  const table = new Table(model, connection, layers, parent)
  tables.set(model, (tables.get(model) ?? new Map()).set(connection, table))
  return table
}

/** The table model that another names, as `what`. */
export function modelNamed(from: Model, name: string, what: string, declaredBy?: object): Model {
  const { registry } = from.app
  const model = registry.models[name] ?? registry.models[name.replace(/Model$/, '')]
  if (model && isTableModel(model)) return model
  const problem = `has the ${what} "${name}", which is ${model ? 'not a table model' : 'not a model'}`
  throw invalidTable(from, problem, model ? undefined : suggest(name, registry.names('models')), declaredBy)
}

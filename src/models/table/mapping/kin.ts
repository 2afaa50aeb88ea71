import type { Field } from '../columns/field.ts'
import { layersOf } from './definition.ts'
import { perTable, type Table } from './table.ts'
import { tableOf } from './tables.ts'

/** The other models whose rows lie partly in this one's tables: its parents, and their children and its own. */
export const kinOf = perTable((table): Table[] => {
  const [root] = table.parts
  const children = Object.values(table.model.app.registry.models)
    .filter((model) => layersOf(model).some(({ parent }) => parent))
    .map((model) => tableOf(model, table.connectionName))
    .filter(({ parts }) => parts[0]?.modelName === root?.modelName)
  return [root as Table, ...children].filter(({ modelName }) => modelName !== table.modelName)
})

/** Whether a field of a table is also one of its kin's. It then has the same position in both. */
export const isShared = (table: Table, kin: Table, { part }: Field): boolean =>
  kin.parts[part]?.modelName === table.parts[part]?.modelName

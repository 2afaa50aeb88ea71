import { definitionOf } from '../bundles/component.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { isTableModel, schemaOf, type TableSchema } from '../models/table/schema.ts'

export interface Mapped {
  readonly model: string
  /** The bundles that have a part in the model. */
  readonly bundles: readonly string[]
  readonly schema: TableSchema
}

/** The app's table models. The app need not have booted, so their tables need not exist. */
export async function mappedTables(app: Application): Promise<Mapped[]> {
  await app[SOURCES].classes.loadAll(['models'])
  const { classes, layers } = app[SOURCES]
  return layers
    .names('models')
    .filter((name) => isTableModel(classes.get('models', name).prototype))
    .sort()
    .map((name) => {
      const model = app.registry.models[name] as Parameters<typeof schemaOf>[0]
      return { model: name, bundles: definitionOf(model).sources.map(({ bundle }) => bundle), schema: schemaOf(model) }
    })
}

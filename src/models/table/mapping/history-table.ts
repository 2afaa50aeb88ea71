import { camelCase } from '../../../support/names.ts'
import { column } from '../columns/column.ts'
import type { Layer } from './definition.ts'
import { columnLike } from './link.ts'
import { perTable, Table } from './table.ts'

/**
 * The table of a model's earlier versions. Its fields are the model's, in the same places, and then `$version`,
 * `$from` and `$to`. A row with no `$to` holds only a key, and says since when the current version has been valid.
 */
export const historyTableOf = perTable((table) => {
  const { history, table: name = table.naming.table(table.modelName) } = table.settings
  const options = typeof history === 'object' ? history : {}
  const { declaredBy } = table.layers.findLast((layer) => layer.history) as Layer
  const named = (words: string) => table.naming.column(camelCase(words))
  const copies = table.fields.map((field): Layer => {
    const copy = columnLike(field, {
      name: field.name,
      formerName: field.formerName,
      nullable: !table.key.includes(field),
    })
    return { columns: { [field.property]: copy }, declaredBy: field.declaredBy }
  })
  const own: Layer = {
    table: options.table ?? `${name}_history`,
    columns: {
      $version: column.id({ name: named('history id') }),
      $from: column.datetime({ name: options.validFrom ?? named('valid from'), nullable: true }),
      $to: column.datetime({ name: options.validTo ?? named('valid to'), nullable: true }),
    },
    indexes: [{ columns: [...table.key.map(({ property }) => property), '$to'] }],
    declaredBy,
  }
  return new Table(table.model, table.connectionName, [...copies, own])
})

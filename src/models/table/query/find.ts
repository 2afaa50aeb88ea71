import type { Model } from '../../model.ts'
import { hydratorOf } from '../entity/factory.ts'
import { hasHooks, ON_SELECT } from '../hooks.ts'
import { tableOf } from '../mapping/tables.ts'
import { identitiesFor } from './identity.ts'
import { hasKey, readByKey, toKey } from './lookup.ts'
import { Query } from './query.ts'
import { selectionOf } from './selection.ts'

export async function find(model: Model, given: unknown): Promise<unknown> {
  const table = tableOf(model)
  const key = toKey(table, given)
  if (!key) return null
  const identities = identitiesFor(table)
  const known = identities?.get(table, key)
  if (known && identities?.removed.has(known)) return null
  // A hook may hide a row that the unit knows from a write.
  if (known && !hasHooks(table, ['beforeSelect'])) return known
  if (identities || hasHooks(table, ON_SELECT)) return new Query(selectionOf(table, hasKey(table.key, key))).first()
  const rows = readByKey(table, key)
  const [row] = Array.isArray(rows) ? rows : await rows
  return row ? hydratorOf(table)(row) : null
}

import { VarveError } from '../../../support/errors.ts'
import { bindingsIn, extrasOf, type Item, isNew, storedRow, TABLE } from '../entity/state.ts'
import { ON_DELETE } from '../hooks.ts'
import { type IdentityMap, identitiesFor } from '../query/identity.ts'
import { atomically, checkpoint } from './atomic.ts'
import { checkOpen, deleteEntity, isSimple, storedKey } from './entities.ts'
import { inDependencyOrder, pointersByValue } from './order.ts'
import { carryOut, isEmpty, planFor } from './persist.ts'
import { checkWritable } from './statements.ts'

const MAX_ROUNDS = 100

/** In a unit of work, a new entity is inserted at the end. */
export function track(entity: Item): Item {
  const identities = identitiesFor(entity[TABLE])
  if (identities) checkpoint(entity)
  identities?.add(entity)
  return entity
}

/** Deletes an entity now, or at the end of the caller's unit of work. */
export async function remove(entity: Item): Promise<boolean> {
  const table = entity[TABLE]
  const identities = identitiesFor(table)
  checkWritable(table)
  checkOpen(entity)
  if (!identities) return atomically(isSimple(table, ON_DELETE) ? [] : [table], () => deleteEntity(entity))
  if (!isNew(entity)) storedKey(entity)
  checkpoint(entity)
  identities.add(entity)
  identities.removed.add(entity)
  return true
}

/** Writes what a unit of work has tracked. Hooks may build or change further entities, so it goes on until all is still. */
export async function flush({ entities, removed }: IdentityMap): Promise<void> {
  const settled = new Set<Item>()
  await atomically(
    [...entities].map((entity) => entity[TABLE]).filter(({ connection }) => !connection.transaction),
    async () => {
      for (let round = 0; round < MAX_ROUNDS; round++) {
        const plan = planFor(entities, settled)
        const doomed = [...removed].filter(
          (entity) => !settled.has(entity) && !isNew(entity) && !extrasOf(entity).closed,
        )
        if (isEmpty(plan) && doomed.length === 0) return
        for (const entity of await carryOut(plan)) settled.add(entity)
        const pointers = pointersByValue(doomed, (entity, fields) => bindingsIn(storedRow(entity), fields))
        for (const entity of inDependencyOrder(doomed, pointers).reverse()) {
          await deleteEntity(entity)
          settled.add(entity)
        }
      }
      throw new VarveError(
        'E_ENDLESS_UNIT',
        `A unit of work still had changes after ${MAX_ROUNDS} rounds of writing.`,
        {
          hint: 'An after hook changes an entity every time that it is saved.',
        },
      )
    },
  )
}

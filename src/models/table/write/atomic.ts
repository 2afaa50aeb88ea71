import { dropSlot, putSlot } from '../entity/slots.ts'
import { extrasOf, type Item, setStoredRow, storedRow, TABLE } from '../entity/state.ts'
import type { Table } from '../mapping/table.ts'
import { identitiesFor } from '../query/identity.ts'

/** Runs `work` in a transaction on the connection of each table. */
export function atomically<Value>(tables: Iterable<Table>, work: () => Promise<Value>): Promise<Value> {
  const [connection, ...others] = new Map([...tables].map((table) => [table.connection, table]))
  if (!connection) return work()
  return connection[0].knex.transaction(() =>
    atomically(
      others.map(([, table]) => table),
      work,
    ),
  )
}

/** If the caller's transaction is rolled back, the entity becomes what it is now, so it can be saved again. */
export function checkpoint(entity: Item): void {
  const table = entity[TABLE]
  const { transaction } = table.connection
  if (!transaction) return
  const row = storedRow(entity)
  const values = table.fields
    .filter(({ property }) => Object.hasOwn(entity, property))
    .map(({ property }) => [property, entity[property]])
  const extras = extrasOf(entity)
  const { closed } = extras
  const slots = extras.slots && new Map(extras.slots)
  const identities = identitiesFor(table)
  const [wasTracked, wasRemoved] = [identities?.entities.has(entity), identities?.removed.has(entity)]
  transaction.afterRollback.push(() => {
    setStoredRow(entity, row)
    Object.assign(entity, Object.fromEntries(values))
    extras.closed = closed
    for (const name of extras.slots?.keys() ?? []) dropSlot(entity, name)
    for (const [name, slot] of slots ?? []) {
      putSlot(entity, slot.link, slot.value)
      extras.slots?.set(name, slot)
    }
    if (wasTracked) identities?.add(entity)
    else identities?.entities.delete(entity)
    if (!wasRemoved) identities?.removed.delete(entity)
  })
}

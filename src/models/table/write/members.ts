import { isEntityOf } from '../entity/factory.ts'
import { dropSlot, slotOf } from '../entity/slots.ts'
import { type Item, isItem, isNew, TABLE } from '../entity/state.ts'
import { QueryError } from '../errors.ts'
import { linkOf } from '../mapping/link.ts'
import { toKey } from '../query/lookup.ts'
import { atomically, checkpoint } from './atomic.ts'
import { checkOpen, storedKey } from './entities.ts'
import { changeJunction, type JunctionChange } from './junction.ts'
import { persist } from './persist.ts'

/** Attaches, detaches or syncs entities or keys. Resolves to whether the relation had been loaded, and is now stale. */
export async function changeMembers(
  change: JunctionChange,
  owner: Item,
  name: string,
  members: unknown,
): Promise<boolean> {
  const link = linkOf(owner[TABLE], name)
  const { target } = link
  const invalid = (problem: string) => new QueryError('E_DATA_INVALID', `Cannot ${change} "${name}": ${problem}.`)
  if (!link.junction) throw invalid('it is not a manyToMany')
  if (!Array.isArray(members)) throw invalid('it takes an array of entities or keys')
  checkOpen(owner)
  const keyOf = (member: unknown) => {
    const key = isItem(member) ? isEntityOf(target, member) && storedKey(member) : toKey(target, member)
    if (!key) throw invalid(`one of the list is neither a ${target.modelName} nor the key of one`)
    return key
  }
  const wasLoaded = slotOf(owner, name) !== undefined
  await atomically([link.owner], async () => {
    const unsaved = members.filter((member) => isEntityOf(target, member) && isNew(member))
    if (change !== 'detach' && unsaved.length > 0) await persist(unsaved)
    await changeJunction(change, owner, link, members.map(keyOf))
    checkpoint(owner)
    dropSlot(owner, name)
  })
  return wasLoaded
}

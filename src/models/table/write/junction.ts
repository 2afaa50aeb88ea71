import { identify } from '../columns/field.ts'
import { bindingsIn, type Item } from '../entity/state.ts'
import type { Link } from '../mapping/link.ts'
import { hasKeyAmong } from '../query/conditions.ts'
import { hasKey } from '../query/lookup.ts'
import { readRows } from '../query/read.ts'
import { selectionOf } from '../query/selection.ts'
import { storedKey } from './entities.ts'
import { deleteRows, insertRows } from './statements.ts'

export type JunctionChange = 'attach' | 'detach' | 'sync'

/** Changes the junction rows of one owner. `keys` are those of the related rows, as bindings. */
export async function changeJunction(
  change: JunctionChange,
  owner: Item,
  link: Link,
  keys: unknown[][],
): Promise<void> {
  const { table, near, far } = link.junction as NonNullable<Link['junction']>
  const ownKey = storedKey(owner)
  const isOwn = hasKey(near, ownKey)
  // The owner's lock makes two requests that change the same links take turns.
  await readRows({ ...selectionOf(link.owner, hasKey(link.near, ownKey)), lock: true }, link.near)
  const byName = (list: unknown[][]) => new Map(list.map((key) => [identify(key), key]))
  const present = byName(
    (await readRows({ ...selectionOf(table, isOwn), lock: true })).map((row) => bindingsIn(row, far)),
  )
  const given = byName(keys)

  const isUnwanted = (name: string) => (change === 'sync' ? !given.has(name) : change === 'detach' && given.has(name))
  const unwanted = [...present].filter(([name]) => isUnwanted(name)).map(([, key]) => key)
  const groups = far.length === 1 && unwanted.length > 0 ? [unwanted] : unwanted.map((key) => [key])
  for (const group of groups) await deleteRows(selectionOf(table, isOwn, hasKeyAmong(far, group)))

  const missing = change === 'detach' ? [] : [...given].filter(([name]) => !present.has(name))
  await insertRows(
    table,
    missing.map(([, key]) => [...ownKey, ...key]),
  )
}

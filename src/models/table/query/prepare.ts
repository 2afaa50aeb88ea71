import type { MaybePromise } from '../../../support/objects.ts'
import { hasHooks, runHooks } from '../hooks.ts'
import { conditionsOf, exists } from './compile.ts'
import { branchesOf, SELECTION, type Selection, type Selector } from './selection.ts'

/** The selection as the `beforeSelect` hooks leave it, or `undefined` if one cancelled. The query is not changed. */
export function prepare(query: Selector): MaybePromise<Selection | undefined> {
  return isHooked(query) ? runSelectHooks(query) : query[SELECTION]
}

const requiredOf = ({ eager }: Selection) => [...(eager?.values() ?? [])].filter(({ required }) => required)

function isHooked({ [SELECTION]: selection }: Selector): boolean {
  if (hasHooks(selection.table, ['beforeSelect'])) return true
  return selection.eager !== undefined && requiredOf(selection).some(({ query }) => isHooked(query))
}

async function runSelectHooks(query: Selector): Promise<Selection | undefined> {
  const copy = query.clone()
  const selection = copy[SELECTION]
  // What a hook adds must hold for every alternative of the caller's.
  Object.assign(selection, { filters: [...selection.filters, ...branchesOf(selection)], branches: [] })
  if (!(await runHooks(selection.table, 'beforeSelect', copy))) return undefined
  // A required relation must be among the rows that its own hooks let through.
  for (const { link, query: related } of requiredOf(selection).filter((relation) => isHooked(relation.query))) {
    const visible = await runSelectHooks(related)
    if (!visible) return undefined
    selection.filters = [...selection.filters, exists(link, conditionsOf(visible))]
  }
  return selection
}

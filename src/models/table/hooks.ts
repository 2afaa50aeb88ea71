import { HOOKS, type HookName } from './mapping/definition.ts'
import { perTable, type Table } from './mapping/table.ts'

interface Listeners {
  readonly hooks: readonly ((...args: unknown[]) => unknown)[]
  readonly events: readonly string[]
}

/** A parent's hooks and events are also those of its children. */
const listenersOf = perTable(({ parts }) => {
  const entries = (HOOKS as HookName[]).map((name) => {
    const hooks = parts.flatMap(({ layers }) => layers.flatMap((layer) => layer.hooks?.[name] ?? []))
    return [name, { hooks, events: parts.map(({ modelName }) => `model.${modelName}.${name}`) }]
  })
  return { events: parts[0]?.model.app.events, ...(Object.fromEntries(entries) as Record<HookName, Listeners>) }
})

export function hasHooks(table: Table, names: readonly HookName[]): boolean {
  const listeners = listenersOf(table)
  for (const name of names) {
    const { hooks, events } = listeners[name]
    if (hooks.length > 0 || events.some((event) => listeners.events?.has(event))) return true
  }
  return false
}

/** Runs the hooks of each bundle in order and then the event. Resolves to `false` if a `before` one cancelled. */
export async function runHooks(table: Table, name: HookName, ...args: unknown[]): Promise<boolean> {
  const { hooks, events } = listenersOf(table)[name]
  const canCancel = name.startsWith('before')
  for (const hook of hooks) if ((await hook.apply(table.model, args)) === false && canCancel) return false
  for (const event of events) if (!(await table.model.app.events.fire(event, ...args)) && canCancel) return false
  return true
}

export const ON_SELECT = ['beforeSelect', 'afterSelect'] as const
export const ON_INSERT = ['beforeSave', 'beforeInsert', 'afterInsert', 'afterSave'] as const
export const ON_UPDATE = ['beforeSave', 'beforeUpdate', 'afterUpdate', 'afterSave'] as const
export const ON_DELETE = ['beforeDelete', 'afterDelete'] as const

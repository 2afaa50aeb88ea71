import { Component, definitionOf } from '../bundles/component.ts'
import type { RequestApp } from '../container/services.ts'
import { type Place, suggest, VarveError } from '../support/errors.ts'
import type { Dictionary, MaybePromise } from '../support/objects.ts'
import { type Choice, ViewSelection } from './selection.ts'

export const CHOICE: unique symbol = Symbol('choice')

/** What controllers and cells have in common: they belong to one request, and gather variables for a template. */
export class Presenter extends Component<RequestApp> {
  /** The variables that the template will get. */
  readonly vars: Dictionary = {}
  declare [CHOICE]: Choice

  get request(): RequestApp['request'] {
    return this.app.request
  }

  get view(): ViewSelection {
    return new ViewSelection(this[CHOICE])
  }

  /** Runs before the action. */
  initialize(): MaybePromise<void> {}

  /**
   * Gives the template variables.
   *
   * @example
   * this.set({ title, posts })
   * this.set('title', title)
   */
  set(vars: object): void
  set(name: string, value: unknown): void
  set(vars: object | string, value?: unknown): void {
    Object.assign(this.vars, typeof vars === 'string' ? { [vars]: value } : vars)
  }
}

export type Actions = Dictionary<(...args: unknown[]) => unknown>

const CALLBACKS = ['constructor', 'initialize', 'beforeAction', 'afterAction']
const actionsByClass = new WeakMap<object, readonly string[]>()

/** Throws unless `action` is one of the methods that a class adds to `Base`. `prototype` is the class's. */
export function assertAction(prototype: object, Base: { prototype: object }, action: string, place?: Place): void {
  const actions = actionsByClass.get(prototype) ?? methodsAbove(prototype, Base.prototype)
  actionsByClass.set(prototype, actions)
  if (actions.includes(action)) return
  const { name, sources } = definitionOf(prototype)
  const { bundle, file } = sources.at(-1) ?? {}
  const details = { bundle, file, ...place, hint: suggest(action, actions) }
  throw new VarveError('E_ACTION_NOT_FOUND', `"${name}" has no action "${action}".`, details)
}

export function methodsAbove(prototype: object, base: object): string[] {
  if (prototype === base) return []
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([name, { value }]) => typeof value === 'function' && !CALLBACKS.includes(name))
    .map(([name]) => name)
  return [...own, ...methodsAbove(Object.getPrototypeOf(prototype), base)]
}

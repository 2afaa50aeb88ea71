import { Component, definitionOf } from '../bundles/component.ts'
import type { RequestApp } from '../container/services.ts'
import { type Place, suggest, VarveError } from '../support/errors.ts'
import { methodsAbove } from '../support/methods.ts'
import type { Dictionary, MaybePromise } from '../support/objects.ts'
import { type Choice, ViewSelection } from './selection.ts'

export const CHOICE: unique symbol = Symbol('choice')

/** What controllers and cells have in common: they belong to one request, and gather variables for a template. */
export class Presenter extends Component<RequestApp> {
  /** The variables that the template will get. */
  declare readonly vars: Dictionary
  declare [CHOICE]: Choice

  constructor(app: RequestApp) {
    super(app)
    this.vars = {}
  }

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

const CALLBACKS = ['initialize', 'beforeAction', 'afterAction']
const actionsByClass = new WeakMap<object, readonly string[]>()

/** The methods that a class adds to `Base`, but for its callbacks. `prototype` is the class's. */
export function actionsOf(prototype: object, Base: { prototype: object }): readonly string[] {
  const actions =
    actionsByClass.get(prototype) ?? methodsAbove(prototype, Base.prototype).filter((name) => !CALLBACKS.includes(name))
  actionsByClass.set(prototype, actions)
  return actions
}

export function assertAction(prototype: object, Base: { prototype: object }, action: string, place?: Place): void {
  const actions = actionsOf(prototype, Base)
  if (actions.includes(action)) return
  const { name, sources } = definitionOf(prototype)
  const { bundle, file } = sources.at(-1) ?? {}
  const details = { bundle, file, ...place, hint: suggest(action, actions) }
  throw new VarveError('E_ACTION_NOT_FOUND', `"${name}" has no action "${action}".`, details)
}

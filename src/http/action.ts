import { definitionOf } from '../bundles/component.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { Application, RequestApp } from '../container/services.ts'
import { type Place, VarveError } from '../support/errors.ts'
import { Markup } from '../support/markup.ts'
import type { MaybePromise } from '../support/objects.ts'
import { type Actions, assertAction, CHOICE } from '../view/presenter.ts'
import { ViewSelection } from '../view/selection.ts'
import { Controller } from './controller.ts'
import { renderPage } from './page.ts'
import { HttpResponse, MADE } from './response.ts'

export type Action = (app: RequestApp, args: readonly unknown[]) => Promise<Response>

/** Resolves `'Hello:say'`, once, into the function that runs that action with its callbacks and events. */
export function compileAction(root: Application, reference: string, place: Place = {}): Action {
  const [controllerName = '', action = 'index'] = reference.split(':')
  const Class = root[SOURCES].classes.get<Controller>('controllers', controllerName, place)
  assertAction(Class.prototype, Controller, action, place)
  const { name } = definitionOf(Class.prototype)
  const { events } = root
  const [initialize, before, after] = ['initialize', 'beforeAction', 'afterAction'].map(
    (callback) => `controller.${name}.${callback}`,
  ) as [string, string, string]

  return async (app, args) => {
    const controller = new Class(app as never)
    controller[CHOICE] = { folder: 'controllers', owner: name, template: action }

    // Most callbacks are synchronous and most events unheard, and each needless `await` costs a turn.
    let result: unknown = controller.initialize()
    if (result instanceof Promise) await result
    if (events.has(initialize)) await events.fire(initialize, controller)

    result = controller.beforeAction(action)
    if (result instanceof Promise) result = await result
    if (isNothing(result) && events.has(before)) await events.fire(before, controller, action)
    if (!isNothing(result) || app.response[MADE]) return respond(controller, result, reference)

    result = await (controller as unknown as Actions)[action]?.(...args)

    const finishing = controller.afterAction(action)
    if (finishing instanceof Promise) await finishing
    if (events.has(after)) await events.fire(after, controller, action)
    return respond(controller, result, reference)
  }
}

/** `return this.view.template('x')` and `return this.response.status(201)` mean the same as returning nothing. */
function isNothing(result: unknown): boolean {
  return result === undefined || result === null || result instanceof ViewSelection || result instanceof HttpResponse
}

function respond(controller: Controller, result: unknown, reference: string): MaybePromise<Response> {
  const { response } = controller.app
  // A redirect that was made but not returned is still meant.
  if (isNothing(result)) return response[MADE] ?? announcePage(controller)
  if (typeof result === 'string' || result instanceof Markup) {
    const { type } = controller[CHOICE]
    return type ? response.send(String(result), type) : response.html(result)
  }
  if (result instanceof Response) return result
  if (typeof result === 'object') return response.json(result)
  throw new VarveError('E_ACTION_RESULT', `${reference} gave a ${typeof result}, which is not a response.`, {
    ...definitionOf(controller).sources.at(-1),
    hint: 'Return a string, a Response, an object or array, or nothing.',
  })
}

function announcePage(controller: Controller): MaybePromise<Response> {
  const { events } = controller.app
  if (!events.has('controller.beforeRender')) return renderPage(controller)
  return events.fire('controller.beforeRender', controller).then(() => renderPage(controller))
}

declare module '../events/events.ts' {
  interface EventMap {
    'controller.beforeRender': [controller: Controller]
  }
}

import { Readable } from 'node:stream'
import { definitionOf } from '../bundles/component.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { Application, RequestApp } from '../container/services.ts'
import { type Place, VarveError } from '../support/errors.ts'
import { Markup } from '../support/markup.ts'
import { isPlainObject, type MaybePromise } from '../support/objects.ts'
import { andThen } from '../support/promises.ts'
import { type Actions, assertAction, CHOICE } from '../view/presenter.ts'
import { ViewSelection } from '../view/selection.ts'
import { Controller } from './controller.ts'
import { renderPage } from './page.ts'
import { HttpResponse, MADE } from './response.ts'

export type Action = (app: RequestApp, args: readonly unknown[]) => MaybePromise<Response>

/** Resolves `'Hello:say'`, once, into the function that runs that action with its callbacks and events. */
export function compileAction(root: Application, reference: string, place: Place = {}): Action {
  const [controllerName = '', action = 'index'] = reference.split(':')
  const Class = root[SOURCES].classes.get<Controller>('controllers', controllerName, place)
  assertAction(Class.prototype, Controller, action, place)
  const { name } = definitionOf(Class.prototype)
  const { events } = root
  const announcer = (callback: string, ...args: unknown[]) => {
    const event = `controller.${name}.${callback}`
    return (controller: Controller) => events.has(event) && events.fire(event, controller, ...args)
  }
  const initialized = announcer('initialize')
  const starting = announcer('beforeAction', action)
  const ended = announcer('afterAction', action)

  // Each step may be async, and most are not.
  return (app, args) => {
    const controller = new Class(app as never)
    controller[CHOICE] = { folder: 'controllers', owner: name, template: action }
    const isAnswered = (result: unknown) => !isNothing(result) || app.response[MADE] !== undefined
    const answer = (result: unknown) => respond(controller, result, reference)

    const finish = (result: unknown) =>
      andThen(controller.afterAction(action), () => andThen(ended(controller), () => answer(result)))
    const act = () =>
      isAnswered(undefined) ? answer(undefined) : andThen((controller as unknown as Actions)[action]?.(...args), finish)
    const guard = () =>
      andThen(controller.beforeAction(action), (result) =>
        isAnswered(result) ? answer(result) : andThen(starting(controller), act),
      )
    return andThen(controller.initialize(), () => andThen(initialized(controller), guard))
  }
}

/** `return this.view.template('x')` and `return this.response.status(201)` mean the same as returning nothing. */
function isNothing(result: unknown): boolean {
  return result === undefined || result === null || result instanceof ViewSelection || result instanceof HttpResponse
}

/** Plain data is ruled out first, since the mere mention of a web stream has Node load them. */
function isBinary(result: unknown): boolean {
  if (isPlainObject(result) || Array.isArray(result)) return false
  return [Uint8Array, ArrayBuffer, Blob, ReadableStream, Readable].some((Class) => result instanceof Class)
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
  if (isBinary(result)) {
    const type = controller[CHOICE].type ?? ((result instanceof Blob && result.type) || 'application/octet-stream')
    return response.send((result instanceof Readable ? Readable.toWeb(result) : result) as never, type)
  }
  if (typeof result === 'object') return response.json(result)
  throw new VarveError(
    'E_ACTION_RESULT',
    `${reference}, or its beforeAction(), gave a ${typeof result}, which is not a response.`,
    {
      ...definitionOf(controller).sources.at(-1),
      hint: 'Return a string, a Response, an object or array, or nothing. To refuse, call this.abort(403).',
    },
  )
}

function announcePage(controller: Controller): MaybePromise<Response> {
  const { events } = controller.app
  if (!events.has('controller.beforeRender')) return renderPage(controller)
  return events.fire('controller.beforeRender', controller).then(() => renderPage(controller))
}

declare module '../events/events.ts' {
  interface EventMap {
    'controller.beforeRender': [controller: Controller]
    [event: `controller.${string}.initialize`]: [controller: Controller]
    [event: `controller.${string}.${'beforeAction' | 'afterAction'}`]: [controller: Controller, action: string]
  }
}

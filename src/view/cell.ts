import { type ComponentClass, definitionOf } from '../bundles/component.ts'
import { SOURCES } from '../bundles/sources.ts'
import { Memo } from '../cache/memo.ts'
import { watchScoped } from '../container/container.ts'
import type { Application, RequestApp } from '../container/services.ts'
import { Markup } from '../support/markup.ts'
import { type Actions, actionsOf, assertAction, CHOICE, Presenter } from './presenter.ts'
import type { Renderer } from './renderer.ts'
import { chosenName } from './selection.ts'

/**
 * A small controller that a template calls: `{{ this.cell('Cart', 10) }}`. Its action returns HTML, or nothing to
 * render `controllers/cells/Cart/display` with variables of its own.
 *
 * @example
 * export default class CartCell extends Cell {
 *   async display(limit = 5) {
 *     this.set({ items: await this.Cart.latest(limit) })
 *   }
 * }
 */
export class Cell extends Presenter {}

interface CellCall {
  readonly app: RequestApp
  readonly Class: ComponentClass<Cell>
  readonly action: string
  readonly args: readonly unknown[]
  readonly trail: readonly string[]
}

// Each app has classes of its own, so this shares nothing between apps.
const memos = new WeakMap<object, Memo | undefined>()

/** Sets up the cells that have the option `cache`. A process that only writes must know their tables too. */
export function cacheCells(app: Application): void {
  const { layers, classes } = app[SOURCES]
  for (const Class of layers.names('cells').map((name) => classes.get<Cell>('cells', name))) {
    memos.set(Class, Memo.for(app, Class, actionsOf(Class.prototype, Cell)))
    memos.get(Class)?.dependOnModels()
  }
}

/** The class and the action that `'Cart'` or `'Cart:display'` means. */
export function findCell(app: Application, reference: string): Pick<CellCall, 'Class' | 'action'> {
  const [name = '', action = 'display'] = reference.split(':')
  const Class = app[SOURCES].classes.get<Cell>('cells', name)
  assertAction(Class.prototype, Cell, action)
  return { Class, action }
}

export async function renderCell(renderer: Renderer, { app, Class, action, args, trail }: CellCall): Promise<string> {
  const { templates } = renderer.engines
  const render = async (cell: Cell) => {
    cell[CHOICE] = { folder: 'controllers/cells', owner: definitionOf(cell).name, template: action }
    await cell.initialize()
    const result = await (cell as unknown as Actions)[action]?.(...args)
    if (typeof result === 'string' || result instanceof Markup) return String(result)
    const template = templates.resolve(chosenName(templates, cell[CHOICE]))
    return renderer.render({ app: cell.app, template, vars: cell.vars, format: 'html', trail })
  }

  const memo = memos.get(Class)
  // A cell inside itself must not wait for itself.
  const isRecursive = trail.indexOf(trail.at(-1) as string) < trail.length - 1
  if (!memo?.covers(action) || isRecursive) return render(new Class(app as never))

  let objection: string | undefined
  const watched = watchScoped(app, (service) => {
    objection = `It uses "${service}", which belongs to one visitor.`
  })
  const cell = new Class(watched as never)
  const call = { method: action, args, context: templates.fingerprint, objection: () => objection }
  return memo.call(cell, call, () => render(cell)) as Promise<string>
}

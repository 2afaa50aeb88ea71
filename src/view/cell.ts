import { definitionOf } from '../bundles/component.ts'
import { SOURCES } from '../bundles/sources.ts'
import { Memo } from '../cache/memo.ts'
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
  readonly reference: string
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
  }
}

export async function renderCell(renderer: Renderer, { app, reference, args, trail }: CellCall): Promise<string> {
  const [name = '', action = 'display'] = reference.split(':')
  const Class = app[SOURCES].classes.get<Cell>('cells', name)
  assertAction(Class.prototype, Cell, action)
  const { templates } = renderer.engines

  const cell = new Class(app as never)
  const render = async () => {
    cell[CHOICE] = { folder: 'controllers/cells', owner: definitionOf(cell).name, template: action }
    await cell.initialize()
    const result = await (cell as unknown as Actions)[action]?.(...args)
    if (typeof result === 'string' || result instanceof Markup) return String(result)
    const template = templates.resolve(chosenName(templates, cell[CHOICE]))
    return renderer.render({ app, template, vars: cell.vars, format: 'html', trail })
  }

  const memo = memos.get(Class)
  // A cell inside itself must not wait for itself.
  if (!memo?.covers(action) || trail.indexOf(reference) < trail.length - 1) return render()
  return memo.call(cell, action, args, templates.fingerprint, render) as Promise<string>
}

import { definitionOf } from '../bundles/component.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { RequestApp } from '../container/services.ts'
import { Markup } from '../support/markup.ts'
import { type Actions, assertAction, CHOICE, Presenter } from './presenter.ts'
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

export async function renderCell(renderer: Renderer, { app, reference, args, trail }: CellCall): Promise<string> {
  const [name = '', action = 'display'] = reference.split(':')
  const Class = app[SOURCES].classes.get<Cell>('cells', name)
  assertAction(Class.prototype, Cell, action)

  const cell = new Class(app as never)
  cell[CHOICE] = { folder: 'controllers/cells', owner: definitionOf(cell).name, template: action }
  await cell.initialize()
  const result = await (cell as unknown as Actions)[action]?.(...args)
  if (typeof result === 'string' || result instanceof Markup) return String(result)

  const { templates } = renderer.engines
  const template = templates.resolve(chosenName(templates, cell[CHOICE]))
  return renderer.render({ app, template, vars: cell.vars, format: 'html', trail })
}

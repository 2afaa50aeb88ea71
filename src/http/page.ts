import type { RequestApp } from '../container/services.ts'
import type { MaybePromise } from '../support/objects.ts'
import type { Format, TemplateFile } from '../view/engine.ts'
import { CHOICE } from '../view/presenter.ts'
import { RENDERER } from '../view/renderer.ts'
import { chosenName, formatOfTemplate, formatOfType, variantName } from '../view/selection.ts'
import type { Templates } from '../view/templates.ts'
import type { Controller } from './controller.ts'
import { IS_EMPTY, TYPE } from './response.ts'

const TYPES: Record<Format, string> = {
  html: 'text/html; charset=utf-8',
  xml: 'application/xml; charset=utf-8',
  json: 'application/json',
  text: 'text/plain; charset=utf-8',
}

const NO_TRAIL: readonly string[] = []

/** Renders the template of a controller's action, in the format that the client prefers if there is one for it. */
export function renderPage(controller: Controller): MaybePromise<Response> {
  const { app, vars, [CHOICE]: choice } = controller
  const { response } = app
  const renderer = app.view[RENDERER]
  const { templates } = renderer.engines
  renderer.engines.refresh()

  const name = chosenName(templates, choice)
  // A task has done its work when its action ends, and needs no template.
  if (response[IS_EMPTY] || (app.console && !templates.find(name))) return response.send(null)
  const chosen = response[TYPE] ?? choice.type
  const template = (choice.type ? undefined : negotiate(app, templates, name)) ?? templates.resolve(name)
  const format = chosen ? formatOfType(chosen) : formatOfTemplate(template)
  const type = chosen?.replace(/^[^;]*$/, '$&; charset=utf-8') ?? TYPES[format]

  const text = renderer.render({ app, template, vars, format, trail: NO_TRAIL })
  return typeof text === 'string' ? response.send(text, type) : text.then((filled) => response.send(filled, type))
}

function negotiate({ request, response }: RequestApp, templates: Templates, name: string): TemplateFile | undefined {
  response.vary('Accept')
  for (const format of request.formats) {
    const variant = templates.find(variantName(name, format))
    if (variant) return variant
  }
  return undefined
}

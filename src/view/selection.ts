import type { Format, TemplateFile } from './engine.ts'
import type { Templates } from './templates.ts'

/** Which template an action renders. */
export interface Choice {
  readonly folder: string
  owner: string
  template: string
  bundle?: string
  type?: string
}

/**
 * An action's `this.view`: picks another template than its own.
 *
 * @example
 * this.view.template('say2').bundle('hello')
 * this.view.template('feed').type('application/atom+xml')
 */
export class ViewSelection {
  readonly #choice: Choice

  constructor(choice: Choice) {
    this.#choice = choice
  }

  /** A name in this controller's folder, or else a path from `templates/`. */
  template(name: string): this {
    this.#choice.template = name
    return this
  }

  /** Looks in another controller's folder. */
  controller(name: string): this {
    this.#choice.owner = name.replace(/(?<=.)Controller$/, '')
    return this
  }

  /** Takes this bundle's file, whatever lies over it. */
  bundle(alias: string): this {
    this.#choice.bundle = alias
    return this
  }

  /** Sets the content type, and with it how values are escaped. */
  type(contentType: string): this {
    this.#choice.type = contentType
    return this
  }
}

/** The name of the chosen template. If it is found nowhere, that is the name which it was most likely meant to have. */
export function chosenName(templates: Templates, { folder, owner, template, bundle }: Choice): string {
  if (template.startsWith('@')) return template
  const root = bundle ? `@${bundle}/` : ''
  const inFolder = `${root}${folder}/${owner}/${template}`
  return template.includes('/') && !templates.find(inFolder) ? root + template.replace(/^\//, '') : inFolder
}

/** The variant of a template for a format: `controllers/Hello/json/say` for `controllers/Hello/say`. */
export function variantName(name: string, format: Format): string {
  const at = name.lastIndexOf('/') + 1
  return `${name.slice(0, at)}${format}/${name.slice(at)}`
}

/** A template in a `json/` or `xml/` folder has that format. */
export function formatOfTemplate({ name }: TemplateFile): Format {
  return (/(?:^|\/)(json|xml)\/[^/]+$/.exec(name)?.[1] as Format | undefined) ?? 'html'
}

export function formatOfType(contentType: string): Format {
  return (/[/+](html|xml|json)\s*(?:;|$)/i.exec(contentType)?.[1]?.toLowerCase() as Format | undefined) ?? 'text'
}

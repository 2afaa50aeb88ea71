import { createHash } from 'node:crypto'
import { readFileSync, statSync } from 'node:fs'
import { extname, posix } from 'node:path'
import type { Layer } from '../bundles/layers.ts'
import type { Sources } from '../bundles/sources.ts'
import { suggest, VarveError } from '../support/errors.ts'
import type { TemplateFile } from './engine.ts'
import { describeFile } from './faults.ts'

/** Finds the file that a template's name means. */
export class Templates {
  readonly #sources: Sources
  readonly #extensions: () => readonly string[]
  readonly #files = new Map<string, TemplateFile>()
  readonly #found = new Map<TemplateFile | undefined, Map<string, TemplateFile | undefined>>()
  #fingerprint: string | undefined
  #stamps = ''

  /** `extensions` gives the extensions that have an engine, the preferred one first. */
  constructor(sources: Sources, extensions: () => readonly string[]) {
    this.#sources = sources
    this.#extensions = extensions
  }

  /** The latest bundle's file. From inside a template, only files of the same language count. */
  find(name: string, from?: TemplateFile): TemplateFile | undefined {
    let found = this.#found.get(from)
    const known = found?.get(name)
    if (known || found?.has(name)) return known

    // A name may be built from a visitor's input, so the answers are bounded.
    if (!found || found.size > 10_000) found = new Map()
    const layer = this.#search(name, from, from ? [extensionOf(from)] : this.#extensions())
    const template = layer && this.fileOf(layer)
    this.#found.set(from, found.set(name, template))
    return template
  }

  resolve(name: string, from?: TemplateFile): TemplateFile {
    const template = this.find(name, from)
    if (template) return template
    const place = { file: from?.file, bundle: from?.bundle }
    if (name === '@parent' && from) {
      throw new VarveError('E_NOTHING_BENEATH', `@parent has no "${from.name}" beneath it to build on.`, {
        ...place,
        hint: 'List the bundle that has the template before this one, or check the path and extension of the file.',
      })
    }
    const hint = this.#hint(name, from)
    throw new VarveError('E_TEMPLATE_NOT_FOUND', `There is no template "${name}".`, { ...place, hint })
  }

  /** Every template that has an engine, hidden ones too. */
  all(): TemplateFile[] {
    const layers = this.#sources.layers.all('templates')
    return layers.filter((layer) => this.#extensions().includes(extensionOf(layer))).map((layer) => this.fileOf(layer))
  }

  fileOf({ name, bundle, file }: Layer): TemplateFile {
    const key = `${bundle} ${file}`
    const template = this.#files.get(key) ?? { name: name + extname(file), bundle, file }
    this.#files.set(key, template)
    return template
  }

  forget(): void {
    this.#found.clear()
    this.#fingerprint = undefined
  }

  /** A hash of every template's name and text. */
  get fingerprint(): string {
    this.#fingerprint ??= this.all()
      .reduce(
        (hash, template) => hash.update(describeFile(template)).update(readFileSync(template.file)),
        createHash('sha256'),
      )
      .digest('hex')
    return this.#fingerprint
  }

  /** Looks at the disk again, and tells whether a template was added, removed or changed since the last look. */
  changed(): boolean {
    const before = this.#stamps
    this.#sources.layers.rescan('templates')
    const stamps = this.#sources.layers.all('templates').map(({ file }) => {
      const stats = statSync(file, { throwIfNoEntry: false })
      return `${file} ${stats?.ctimeMs} ${stats?.size}`
    })
    this.#stamps = stamps.join('\n')
    return this.#stamps !== before
  }

  #search(reference: string, from: TemplateFile | undefined, extensions: readonly string[]): Layer | undefined {
    const isParent = reference === '@parent' && from !== undefined
    const [, alias, path = ''] = /^(?:@([^/]+)\/|\/)?(.*)$/s.exec(isParent ? from.name : reference) ?? []
    const given = extensions.find((extension) => path.endsWith(`.${extension}`))
    const accepted = given ? [given] : extensions
    const full = /^\.\.?\//.test(path) && from ? posix.join(posix.dirname(from.name), path) : path

    let stack = this.#sources.layers.stack('templates', given ? full.slice(0, -given.length - 1) : full)
    if (isParent)
      stack = stack.slice(
        0,
        Math.max(
          0,
          stack.findIndex((layer) => layer.bundle === from.bundle),
        ),
      )
    if (alias) stack = stack.filter((layer) => layer.bundle === this.#sources.stack.find(alias)?.alias)

    const candidates = stack.filter((layer) => accepted.includes(extensionOf(layer)))
    const latest = candidates.filter((layer) => layer.bundle === candidates.at(-1)?.bundle)
    return latest.sort((a, b) => accepted.indexOf(extensionOf(a)) - accepted.indexOf(extensionOf(b)))[0]
  }

  #hint(name: string, from: TemplateFile | undefined): string | undefined {
    const foreign = from && this.#search(name, from, this.#extensions())
    if (foreign) return `${foreign.file} is in another language: use \`this.partial()\` to print it here.`
    const [symfonyStyle] = this.#sources.layers.stack('templates', `${name}.html`)
    if (symfonyStyle) return `Take ".html" out of the name of ${symfonyStyle.file}.`
    const names = this.#sources.layers.all('templates').map((layer) => {
      return name.startsWith('@') ? `@${layer.bundle}/${layer.name}` : layer.name
    })
    return suggest(name, names)
  }
}

export const extensionOf = ({ file }: { file: string }): string => file.slice(file.lastIndexOf('.') + 1)

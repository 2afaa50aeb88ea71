import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Application } from '../container/services.ts'
import { suggest, VarveError } from '../support/errors.ts'
import { Bundle } from './bundle.ts'
import { type BundleEntry, type BundleOptions, skippedBy, toOptions } from './bundle-entry.ts'
import { define, optionsOf } from './definition.ts'
import { importFile } from './import-file.ts'
import { moduleName } from './kinds.ts'
import type { LayerSource } from './layers.ts'
import { type Location, locateBundle } from './locate.ts'

/** A bundle in its place in the list. */
export interface StackEntry extends LayerSource {
  readonly bundle: Bundle
  /** The alias that it gives itself. Other bundles know it by this one, whatever the list calls it. */
  readonly ownAlias: string
  /** Its `Bundle.ts`, or else its folder. */
  readonly file: string
  readonly routesFile: string | undefined
}

const CORE = 'varve/bundles/core'

/** The app's bundles in order, core first. */
export class Stack {
  readonly entries: StackEntry[] = []

  async load(app: Application, list: readonly BundleEntry[]): Promise<void> {
    if (!Array.isArray(list)) throw new VarveError('E_BUNDLE_LIST', 'The bundle list is not an array.')
    const listed = list.map(toOptions)
    const namesCore = /(^|\/)bundles\/core\/?$/.test(String(listed[0]?.from))
    for (const options of namesCore ? listed : [{ from: CORE }, ...listed]) {
      this.#add(await loadBundle(app, options, locateBundle(options.from, app.pathBase)))
    }
    for (const entry of this.entries) this.#checkRequires(entry)
  }

  find(alias: string): StackEntry | undefined {
    return this.entries.find((entry) => entry.alias === alias) ?? this.entries.find((entry) => entry.ownAlias === alias)
  }

  get(alias: string): StackEntry {
    const entry = this.find(alias)
    if (entry) return entry
    throw new VarveError('E_BUNDLE_NOT_FOUND', `There is no bundle "${alias}".`, { hint: this.#nearest(alias) })
  }

  #add(entry: StackEntry): void {
    const { alias, file } = entry
    const hint = "Give it another in the bundle list: { from: '...', alias: '...' }."
    if (!/^[\p{L}\p{N}_][\p{L}\p{N}_.-]*$/u.test(alias)) {
      throw new VarveError('E_BUNDLE_ALIAS', `"${alias}" cannot be an alias: it goes into URLs.`, { file, hint })
    }
    const twin = this.entries.find((other) => other.alias === alias)
    if (twin) {
      const problem = `The alias "${alias}" is taken by the bundle in ${twin.path}.`
      throw new VarveError('E_BUNDLE_ALIAS', problem, { file, bundle: alias, hint })
    }
    this.entries.push(entry)
  }

  #checkRequires({ bundle, alias, file }: StackEntry): void {
    const missing = bundle.requires.find((required) => !this.find(required))
    if (missing === undefined) return
    throw new VarveError('E_BUNDLE_REQUIRED', `"${alias}" requires the bundle "${missing}", which is not listed.`, {
      file,
      bundle: alias,
      hint: `Add it to the bundle list. ${this.#nearest(missing)}`,
    })
  }

  #nearest(alias: string): string | undefined {
    return suggest(
      alias,
      this.entries.map((entry) => entry.alias),
    )
  }
}

async function loadBundle(app: Application, options: BundleOptions, { path, name }: Location): Promise<StackEntry> {
  const files = readdirSync(path)
  const find = (wanted: string) => files.filter((file) => moduleName(file) === wanted).map((file) => join(path, file))
  const [file] = find('Bundle')
  const Class = file ? (await importFile(app, { file, bundle: name })).default : Bundle
  if (Class !== Bundle && !((Class as typeof Bundle)?.prototype instanceof Bundle)) {
    throw new VarveError('E_CLASS_INVALID', 'The default export must be a class that extends Bundle.', { file })
  }

  const Own = Class as typeof Bundle & Partial<Pick<Bundle, 'alias' | 'prefix' | 'requires'>>
  const configured = () => optionsOf(Own, app.config.get(`bundles.${alias}`))
  const bundle = new (define(Own, { name, sources: [] }, configured))(app)
  const ownAlias = bundle.alias ?? Own.alias ?? name
  const alias: string = options.alias ?? ownAlias
  const prefix = `/${options.prefix ?? bundle.prefix ?? Own.prefix ?? ''}/`.replace(/\/+/g, '/').slice(0, -1)
  if (/[{*]|\/:/.test(prefix)) {
    const problem = `The prefix "${prefix}" has a parameter, which would shift the arguments of every action.`
    throw new VarveError('E_BUNDLE_LIST', problem, { bundle: alias })
  }
  Object.assign(bundle, { alias, path, prefix, requires: [bundle.requires ?? Own.requires ?? []].flat() })

  const skipped = skippedBy(options, path)
  const [routesFile] = skipped.includes('routes') ? [] : find('routes')
  return { bundle, alias, ownAlias, path, skipped, routesFile, file: file ?? path }
}

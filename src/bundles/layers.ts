import { basename, join } from 'node:path'
import type { MaybePromise } from '../support/objects.ts'
import { listFiles } from '../support/paths.ts'
import { type ClassKind, FILE_KINDS, type Kind, type ResourceKind } from './kinds.ts'

/** One bundle's version of a resource. */
export interface Layer {
  readonly kind: Kind
  readonly name: string
  readonly bundle: string
  readonly file: string
  /** Whether it builds on the layer beneath rather than hiding it. Set where the declaration itself tells. */
  readonly builds?: boolean
  /** What a declaration says, in a few words. */
  readonly detail?: string
}

/** A folder that holds resources, as a bundle does. */
export interface LayerSource {
  readonly alias: string
  readonly path: string
  /** The kinds to look for. All of them by default. */
  readonly kinds?: readonly Kind[]
  /** Kinds, or single resources such as `models/Post`, to leave out. */
  readonly skipped?: readonly string[]
}

export type Origin = Pick<Layer, 'bundle' | 'file'>

const OUTSIDE_BUNDLES: Origin = { bundle: '(application)', file: '' }

/** The one record of where everything came from: for each name of each kind, the layers that define it. */
export class Layers {
  readonly #stacks = new Map<Kind, Map<string, Layer[]>>()
  readonly #skipped = new Map<string, Layer>()
  readonly #sources: LayerSource[] = []
  #origin: Origin = OUTSIDE_BUNDLES

  /** Lays a folder's files over what is there. */
  add(source: LayerSource): void {
    this.#sources.push(source)
    for (const kind of Object.keys(FILE_KINDS)) this.#scan(source, kind as ClassKind | ResourceKind)
  }

  /** Reads the folders of one kind again, to see files that were added or removed. */
  rescan(kind: ResourceKind): void {
    this.#stacks.delete(kind)
    for (const source of this.#sources) this.#scan(source, kind)
  }

  /** Runs a bundle's code, so that the routes and services which it declares are credited to its file. */
  within({ bundle, file }: Origin, work: () => unknown): MaybePromise<void> {
    const outer = this.#origin
    const leave = () => {
      this.#origin = outer
    }
    this.#origin = { bundle, file }
    const result = work()
    return result instanceof Promise ? result.then(leave) : leave()
  }

  /** Records something that the running code declares. */
  declare(kind: Kind, name: string, about: Pick<Layer, 'builds' | 'detail'>): void {
    this.#push({ kind, name, ...about, ...this.#origin })
  }

  /** The bundle and file whose code is running. */
  get origin(): Origin {
    return this.#origin
  }

  names(kind: Kind): string[] {
    return [...(this.#stacks.get(kind)?.keys() ?? [])]
  }

  /** The layers of one name, lowest first. The last one wins. */
  stack(kind: Kind, name: string): readonly Layer[] {
    return this.#stacks.get(kind)?.get(name) ?? []
  }

  /** The layers of one name that the bundle list leaves out. */
  skipped(kind: Kind, name: string): Layer[] {
    return [...this.#skipped.values()].filter((layer) => layer.kind === kind && layer.name === name)
  }

  /** Every layer of a kind, hidden ones too, in bundle order. */
  all(kind: Kind): Layer[] {
    const order = new Map(this.#sources.map(({ alias }, index) => [alias, index]))
    const position = ({ bundle }: Layer) => order.get(bundle) ?? order.size
    const layers = [...(this.#stacks.get(kind)?.values() ?? [])].flat()
    return layers.sort((a, b) => position(a) - position(b) || Number(a.name > b.name) - Number(a.name < b.name))
  }

  #scan({ alias, path, kinds, skipped = [] }: LayerSource, kind: ClassKind | ResourceKind): void {
    if (kinds?.includes(kind) === false) return
    const { folder, nameOf } = FILE_KINDS[kind]
    for (const file of listFiles(join(path, folder))) {
      const name = nameOf(file)
      if (name === undefined) continue
      const layer = { kind, name, bundle: alias, file: join(path, folder, file) }
      // A config file is skipped for every environment.
      const names = [kind, `${kind}/${name}`, kind === 'config' && `config/${basename(name)}`]
      if (skipped.some((skip) => names.includes(skip))) this.#skipped.set(layer.file, layer)
      else this.#push(layer)
    }
  }

  #push(layer: Layer): void {
    const stacks = this.#stacks.get(layer.kind) ?? new Map<string, Layer[]>()
    this.#stacks.set(layer.kind, stacks.set(layer.name, [...(stacks.get(layer.name) ?? []), layer]))
  }
}

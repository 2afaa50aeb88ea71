import { relative } from 'node:path'
import type { Kind } from '../bundles/kinds.ts'
import type { Layer } from '../bundles/layers.ts'
import type { Application } from '../container/services.ts'

/** What has become of a layer. `extended` and `merged` ones still have an effect; `hidden` and `skipped` ones none. */
export type Fate = 'wins' | 'extended' | 'merged' | 'hidden' | 'skipped'

export interface FatedLayer extends Layer {
  readonly fate: Fate
}

/** Something that bundles can override, with its layers, top first. */
export interface Resource {
  readonly kind: Kind
  readonly name: string
  readonly layers: readonly FatedLayer[]
  /** What the layers come to, where no one file shows it. */
  readonly result?: string
}

/** Gives each layer of a stack its fate. `isUsed` tells whether one beneath the top still has an effect. */
export function withFates<Item extends Layer>(
  stack: readonly Item[],
  isUsed: (layer: Item, above: readonly Item[]) => boolean,
  used: Fate = 'extended',
): FatedLayer[] {
  const fateOf = (layer: Item, above: Item[]): Fate =>
    above.length === 0 ? 'wins' : isUsed(layer, above) ? used : 'hidden'
  return stack.map((layer, index) => ({ ...layer, fate: fateOf(layer, stack.slice(index + 1)) })).reverse()
}

/** A path from the application's folder, if it lies inside. */
export function shortPath({ pathBase }: Application, file: string): string {
  const path = file && relative(pathBase, file)
  return path.startsWith('..') ? file : path
}

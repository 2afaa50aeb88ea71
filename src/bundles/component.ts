import type { Application } from '../container/services.ts'
import { clone, type Dictionary, getPath, withPath } from '../support/objects.ts'

/** What the registry knows of a class. */
export interface Definition {
  /** The short name: `Post`, `admin/Post`. */
  readonly name: string
  /** The files that the class was built from, lowest first. A file that a later one replaced is not among them. */
  readonly sources: readonly { readonly bundle: string; readonly file: string; readonly class: ComponentClass }[]
  /** `static defaults` along the class chain, then the class's entry in `config/<kind>s.ts`. */
  readonly options: Dictionary
}

export type ComponentClass<Instance = object> = new (app: never) => Instance

export const DEFINITION: unique symbol = Symbol('definition')
const OPTIONS: unique symbol = Symbol('options')

export function definitionOf(component: object): Definition {
  const { [DEFINITION]: definition, name, defaults } = component.constructor as typeof Component
  return definition ?? { name, sources: [], options: defaults }
}

/** The base of every class that a bundle holds: it knows its app and has options. */
export class Component<Host extends Application = Application> {
  /** Default options. They merge along the class chain, and then with the class's entry in `config/<kind>s.ts`. */
  static defaults: Dictionary = {}
  declare static [DEFINITION]?: Definition

  // Declared, not defined: a field's initializer is slow when it serves as many classes as this one does.
  declare readonly app: Host
  declare [OPTIONS]?: Dictionary

  constructor(app: Host) {
    this.app = app
  }

  /**
   * Reads all options, reads one, or writes one for this instance.
   *
   * @example
   * this.options<number>('paging.size')
   * this.options('paging.size', 5)
   */
  options(): Dictionary
  options<Value = unknown>(key: string): Value
  options(key: string, value: unknown): this
  options(key?: string, ...value: unknown[]): unknown {
    this[OPTIONS] ??= clone(definitionOf(this).options)
    if (key === undefined) return this[OPTIONS]
    if (value.length === 0) return getPath(this[OPTIONS], key)
    this[OPTIONS] = withPath(this[OPTIONS], key, value[0])
    return this
  }
}

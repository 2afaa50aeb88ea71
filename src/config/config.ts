import { type Dictionary, getPath, merge, withPath } from '../support/objects.ts'

/** The type of each config key. `types:generate` fills this in. */
export interface ConfigKeys {}

/**
 * The merged config. The first part of a key is the name of a file in `config/`.
 *
 * @example
 * app.config.get('blog.pageSize', 10)
 */
export class Config {
  #values: Dictionary = {}

  get<Key extends keyof ConfigKeys>(key: Key): ConfigKeys[Key]
  get<Value = unknown>(key: string, fallback?: Value): Value
  get(key: string, fallback?: unknown): unknown {
    const value = getPath(this.#values, key)
    return value === undefined ? fallback : value
  }

  has(key: string): boolean {
    return getPath(this.#values, key) !== undefined
  }

  /** Replaces the value at a key. */
  set(key: string, value: unknown): void {
    this.#values = withPath(this.#values, key, value)
  }

  /** Lays a value over the one at a key: objects merge deeply, and anything else replaces. */
  merge(key: string, value: unknown): void {
    this.set(key, merge(getPath(this.#values, key), value))
  }

  all(): Readonly<Dictionary> {
    return this.#values
  }
}

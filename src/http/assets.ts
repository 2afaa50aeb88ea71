import { createHash } from 'node:crypto'
import { closeSync, openSync, readSync, type Stats, statSync } from 'node:fs'
import { join } from 'node:path'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { suggest, VarveError } from '../support/errors.ts'
import { PublishedRecord } from './published.ts'

export interface Asset {
  readonly file: string
  readonly size: number
  readonly modified: Date
  /** A hash of the content. */
  readonly hash: string
}

// No way up or out, no hidden file but those that RFC 8615 makes public, and nothing that a file system would misread.
const SAFE_PATH = /^(?:\.well-known\/)?[^./\\\0][^/\\\0]*(?:\/[^./\\\0][^/\\\0]*)*$/

/**
 * The static files: the application's `web/`, and beneath it each bundle's.
 *
 * @example
 * app.assets.url('css/site.css')          // '/css/site.css?v=5d41402abc4b'
 * app.assets.url('@blog/css/site.css')    // '/bundles/blog/css/site.css?v=...'
 */
export class Assets {
  readonly #app: Application
  readonly #published: PublishedRecord
  readonly #hashes = new Map<string, { stamp: string; hash: string }>()
  readonly #urls = new Map<string, string>()

  constructor(app: Application) {
    this.#app = app
    this.#published = new PublishedRecord(app.pathWeb)
  }

  /** The file at a path from the site's root, such as `css/site.css` or `bundles/blog/css/site.css`. */
  find(path: string): Asset | undefined {
    if (!SAFE_PATH.test(path)) return undefined
    const own = this.#at(join(this.#app.pathWeb, path))
    // A published copy is there for the proxy. The app goes by the original, which may have changed since.
    const copied = own && this.#published.read().get(path)
    return own && (!copied || copied !== own.hash) ? own : this.#at(this.#inBundles(path))
  }

  url(reference: string): string {
    const known = this.#urls.get(reference)
    if (known) return known

    const { stack, layers } = this.#app[SOURCES]
    const path = reference.replace(/^\//, '').replace(/^@([^/]+)/, (_, alias) => `bundles/${stack.get(alias).alias}`)
    const asset = this.find(path)
    if (!asset && this.#app.debug) {
      const hint = suggest(path, layers.names('web'))
      throw new VarveError('E_ASSET_NOT_FOUND', `There is no asset "${reference}".`, { hint })
    }
    // In production a missing picture is no reason to lose the page.
    const url = `/${path.split('/').filter(Boolean).map(encodeURIComponent).join('/')}${asset ? `?v=${asset.hash}` : ''}`
    if (asset && !this.#app.debug) this.#urls.set(reference, url)
    return url
  }

  #inBundles(path: string): string | undefined {
    const { stack, layers } = this.#app[SOURCES]
    if (this.#app.debug) layers.rescan('web')
    const [, alias = '', name = ''] = /^bundles\/([^/]+)\/(.+)$/.exec(path) ?? []
    const bundle = alias && stack.find(alias)?.alias
    if (!bundle) return layers.stack('web', path).at(-1)?.file
    return layers.stack('web', name).find((layer) => layer.bundle === bundle)?.file
  }

  #at(file: string | undefined): Asset | undefined {
    const stats = file === undefined ? undefined : statFile(file)
    return file && stats ? this.#describe(file, stats) : undefined
  }

  #describe(file: string, { size, mtime, ctimeMs }: Stats): Asset {
    const hashes = this.#hashes
    const stamp = `${size} ${ctimeMs}`
    return {
      file,
      size,
      modified: mtime,
      get hash() {
        const known = hashes.get(file)
        const hash = known?.stamp === stamp ? known.hash : hashFile(file)
        hashes.set(file, { stamp, hash })
        return hash
      },
    }
  }
}

export function statFile(file: string): Stats | undefined {
  try {
    const stats = statSync(file, { throwIfNoEntry: false })
    return stats?.isFile() ? stats : undefined
  } catch {
    // The name is too long, or leads through a file.
    return undefined
  }
}

export function hashFile(file: string): string {
  const hash = createHash('sha256')
  const buffer = Buffer.allocUnsafe(65_536)
  const descriptor = openSync(file, 'r')
  try {
    for (let size = readSync(descriptor, buffer); size > 0; size = readSync(descriptor, buffer)) {
      hash.update(buffer.subarray(0, size))
    }
  } finally {
    closeSync(descriptor)
  }
  return hash.digest('hex').slice(0, 12)
}

declare module '../container/services.ts' {
  interface Services {
    readonly assets: Assets
  }
}

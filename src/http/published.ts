import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { writeFileAtomic } from '../support/atomic-file.ts'
import { VarveError } from '../support/errors.ts'

/** The hidden folder in `web/` where `assets:publish` keeps its record, and a link to each file under its hash. */
export const PUBLISHED = '.varve'

/** The record of the copies that `assets:publish` has put into `web/`. */
export class PublishedRecord {
  readonly #file: string
  #stamp: number | undefined
  #hashes: ReadonlyMap<string, string> = new Map()

  constructor(pathWeb: string) {
    this.#file = join(pathWeb, PUBLISHED, 'published.json')
  }

  /** The hash that each copy had, by its path. A file with another hash has been changed, and is the user's. */
  read(): ReadonlyMap<string, string> {
    const stamp = statSync(this.#file, { throwIfNoEntry: false })?.ctimeMs
    if (stamp !== this.#stamp) this.#hashes = stamp === undefined ? new Map() : this.#parse()
    this.#stamp = stamp
    return this.#hashes
  }

  write(hashes: ReadonlyMap<string, string>): void {
    writeFileAtomic(this.#file, `${JSON.stringify({ version: 1, files: Object.fromEntries(hashes) }, null, 2)}\n`)
  }

  #parse(): Map<string, string> {
    try {
      const { version, files } = JSON.parse(readFileSync(this.#file, 'utf8'))
      if (version !== 1) throw new Error(`its version is ${version}`)
      return new Map(Object.entries(files))
    } catch (error) {
      const problem = `The record of published assets cannot be read: ${(error as Error).message}`
      const hint = 'Restore it, or delete it and the published copies, and run assets:publish.'
      throw new VarveError('E_ASSET_RECORD', problem, { file: this.#file, hint })
    }
  }
}

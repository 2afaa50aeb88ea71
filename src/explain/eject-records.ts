import { createHash } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Kind } from '../bundles/kinds.ts'
import { writeFileAtomic } from '../support/atomic-file.ts'
import { toError, VarveError } from '../support/errors.ts'
import { type Dictionary, isPlainObject } from '../support/objects.ts'
import { readTextFile } from '../support/text-file.ts'

const FILE = 'ejected.json'
const VERSION = 1

/** What an ejected file was based on. `bundle` is the alias that the bundle gives itself. */
export interface EjectRecord {
  readonly kind: Kind
  readonly name: string
  readonly bundle: string
  readonly sha256: string
}

/** A bundle's records, by the path of the ejected file in it. */
export function readRecords(bundlePath: string): Dictionary<EjectRecord> {
  const file = join(bundlePath, FILE)
  if (!existsSync(file)) return {}
  try {
    const { version, files } = JSON.parse(readTextFile(file))
    if (version === VERSION && isPlainObject(files)) return files as Dictionary<EjectRecord>
    throw new Error(`it is not of version ${VERSION}`)
  } catch (error) {
    throw new VarveError('E_EJECT_RECORD', `This record cannot be read: ${toError(error).message}`, { file })
  }
}

export function writeRecord(bundlePath: string, path: string, record: EjectRecord): void {
  const files = { ...readRecords(bundlePath), [path]: record }
  writeFileAtomic(join(bundlePath, FILE), `${JSON.stringify({ version: VERSION, files }, null, 2)}\n`)
}

/** The same for a checkout with other line ends. */
export function fingerprint(file: string): string {
  return createHash('sha256').update(readFileSync(file, 'latin1').replaceAll('\r\n', '\n'), 'latin1').digest('hex')
}

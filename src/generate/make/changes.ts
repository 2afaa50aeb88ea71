import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import type { Output } from '../../console/output.ts'
import type { Application } from '../../container/services.ts'
import { shortPath } from '../../explain/resource.ts'
import { writeFileAtomic } from '../../support/atomic-file.ts'
import { VarveError } from '../../support/errors.ts'

export interface Edit {
  /** The module's path without its extension. */
  readonly module: string
  /** What a new file starts as. Without it, none is made. */
  readonly blank?: string
  apply(source: string): string | undefined
  /** What to add by hand, if it cannot be applied. */
  readonly addition: string
}

export interface Changes {
  /** The content of new files, by path. */
  readonly files: Readonly<Record<string, string>>
  readonly edit?: Edit
  /** How to use what was made. */
  readonly usage: string
}

export const refuse = (problem: string, hint?: string) => new VarveError('E_MAKE_REFUSED', problem, { hint })

/** Writes all of the new files or, if one of them exists, none. */
export function applyChanges(app: Application, { files, edit, usage }: Changes, output: Output): void {
  const taken = Object.keys(files).find(existsSync)
  if (taken) throw refuse(`${shortPath(app, taken)} exists, and is left as it is.`)
  for (const [file, content] of Object.entries(files)) {
    writeFileAtomic(file, content)
    output.line(`Created ${shortPath(app, file)}`)
  }
  if (edit) output.line(applyEdit(app, edit))
  output.line(usage)
}

function applyEdit(app: Application, { module, blank, apply, addition }: Edit): string {
  const existing = ['ts', 'js', 'mts', 'mjs'].map((extension) => `${module}.${extension}`).find(existsSync)
  const file = existing ?? `${module}.ts`
  const source = existing ? readFileSync(existing, 'utf8') : blank
  const edited = source === undefined ? undefined : apply(source)
  if (edited === undefined)
    return `Add this to ${shortPath(app, file)} yourself: ${addition}`
    // Written in place, a file keeps its mode and its links.
  ;(existing ? writeFileSync : writeFileAtomic)(file, edited)
  return `${existing ? 'Updated' : 'Created'} ${shortPath(app, file)}`
}

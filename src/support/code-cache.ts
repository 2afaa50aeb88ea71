import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { writeFileAtomic } from './atomic-file.ts'
import { FRAMEWORK_ROOT } from './paths.ts'

const hash = (...parts: unknown[]): string => createHash('sha256').update(JSON.stringify(parts)).digest('hex')

let build: string | undefined

/**
 * The code that was generated for a file from these very inputs by this very build of the framework, or else what
 * `generate` gives. Each file has one entry, which ends with a hash of the inputs and of the code itself.
 */
export function cachedCode(folder: string, file: string, inputs: unknown, generate: () => string): string {
  build ??= attempt(() => readFileSync(join(FRAMEWORK_ROOT, 'build-id'), 'utf8')) ?? `unbuilt ${Math.random()}`
  const entry = join(folder, `${hash(file).slice(0, 32)}.js`)
  const seal = (code: string) => `${code}\n// ${hash(build, inputs, code)}`

  const stored = attempt(() => readFileSync(entry, 'utf8'))
  const kept = stored?.slice(0, stored.lastIndexOf('\n'))
  if (kept !== undefined && stored === seal(kept)) return kept

  const code = generate()
  attempt(() => writeFileAtomic(entry, seal(code)))
  return code
}

/** A cache that cannot be read or written only costs time. */
function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work()
  } catch {
    return undefined
  }
}

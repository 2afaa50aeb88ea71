import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { writeFileAtomic } from '../../support/atomic-file.ts'
import { requirePackage } from '../../support/packages.ts'

const CACHE_VERSION = 1

const hash = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 32)

/**
 * The JavaScript of a TypeScript file. Types become spaces, so lines and columns hold without a source map.
 * Each file has one cache entry, which ends with the hash of the source that it was made from.
 */
export function stripTypes(file: string, cachePath: string): string {
  const source = readFileSync(file, 'utf8')
  const entry = join(cachePath, `${hash(file)}.js`)
  const stamp = `\n// ${CACHE_VERSION} ${hash(source)}\n`
  const cached = attempt(() => readFileSync(entry, 'utf8'))
  if (cached?.endsWith(stamp)) return cached

  const code = transform(source, file) + stamp
  attempt(() => writeFileAtomic(entry, code))
  return code
}

function transform(source: string, file: string): string {
  const swc = requirePackage<typeof import('@swc/wasm-typescript')>('@swc/wasm-typescript')
  try {
    return swc.transformSync(source, { mode: 'strip-only', module: true, filename: file }).code
  } catch (thrown) {
    const { message, startLine, snippet } = thrown as { message: string; startLine: number; snippet?: string }
    const error = new SyntaxError(`${message}\n${snippet ?? ''}`.trimEnd())
    throw Object.assign(error, { stack: `${error}\n    at ${file}:${startLine}:1` })
  }
}

/** A cache that cannot be read or written only costs time. */
function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work()
  } catch {
    return undefined
  }
}

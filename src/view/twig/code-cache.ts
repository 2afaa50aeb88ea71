import { createHash } from 'node:crypto'
import { readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { writeFileAtomic } from '../../support/atomic-file.ts'

const hash = (...parts: unknown[]): string => createHash('sha256').update(JSON.stringify(parts)).digest('hex')

let version: string | undefined

/** The engine's own source stands for its version, so that there is no number to forget to raise. */
function engineVersion(): string {
  const folder = fileURLToPath(new URL('.', import.meta.url))
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /(?<!\.d)\.[jt]s$/.test(name))
    .sort()
    .map((name) => join(folder, name))
  files.push(createRequire(import.meta.url).resolve('twig/package.json'))
  return hash(files.map((file) => readFileSync(file, 'utf8')))
}

/** The code kept for `inputs`, or else what `generate` gives. A damaged or unwritable cache only costs time. */
export function cachedCode(folder: string, inputs: unknown, generate: () => string): string {
  version ??= engineVersion()
  const key = hash(version, inputs)
  const file = join(folder, `${key}.js`)
  const seal = (code: string) => `// ${hash(key, code)}\n${code}`
  try {
    const stored = readFileSync(file, 'utf8')
    const code = stored.slice(stored.indexOf('\n') + 1)
    if (stored === seal(code)) return code
  } catch {
    // Not compiled yet, or unreadable.
  }
  const code = generate()
  try {
    writeFileAtomic(file, seal(code))
  } catch {
    // The next start compiles it again.
  }
  return code
}

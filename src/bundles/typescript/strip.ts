import { readFileSync } from 'node:fs'
import { cachedCode } from '../../support/code-cache.ts'
import { requirePackage } from '../../support/packages.ts'

/** The JavaScript of a TypeScript file. Types become spaces, so lines and columns hold without a source map. */
export function stripTypes(file: string, cachePath: string): string {
  const source = readFileSync(file, 'utf8')
  return cachedCode(cachePath, file, source, () => transform(source, file))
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

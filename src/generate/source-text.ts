import { requirePackage } from '../support/packages.ts'

const STRINGS_AND_COMMENTS = /\/\/.*|\/\*[\s\S]*?\*\/|(['"`])(?:\\.|(?!\1)[^\\])*\1/g

/** The source with its comments blank and its strings filled in, so that every bracket left is a real one. */
export const masked = (source: string) =>
  source.replace(STRINGS_AND_COMMENTS, (text, quote) => text.replace(/[^\n]/g, quote ? '"' : ' '))

/** What stands directly between the bracket at `open` and its partner. Deeper brackets are emptied, and keep their length. */
export function inside(source: string, open: number): string | undefined {
  let [depth, text] = [0, '']
  for (const character of masked(source)
    .slice(open + 1)
    .split('')) {
    if (')]}'.includes(character) && depth-- === 0) return text
    text += depth > 0 ? '_' : character
    if ('([{'.includes(character)) depth++
  }
  return undefined
}

/** Whether a source that has been edited is still a module. */
export function parses(code: string): boolean {
  try {
    requirePackage<typeof import('@swc/wasm-typescript')>('@swc/wasm-typescript').transformSync(code, { module: true })
    return true
  } catch {
    return false
  }
}

import { isPlainObject } from '../support/objects.ts'

/** Source code that `literal` passes on as it is. */
export class Code {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}

export const isIdentifier = (name: string): boolean => /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name)

/** A value as TypeScript, in the style of the rest of an application. Properties that are `undefined` are left out. */
export function literal(value: unknown): string {
  if (value instanceof Code) return value.text
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'string') {
    const json = JSON.stringify(value)
    if (value.includes("'") && !value.includes('"')) return json
    return `'${json.slice(1, -1).replace(/\\.|'/g, (text) => (text === '\\"' ? '"' : text === "'" ? "\\'" : text))}'`
  }
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`
  if (!isPlainObject(value)) return String(value)
  const entries = Object.entries(value).filter(([, inner]) => inner !== undefined)
  const properties = entries.map(([key, inner]) => `${isIdentifier(key) ? key : literal(key)}: ${literal(inner)}`)
  return properties.length > 0 ? `{ ${properties.join(', ')} }` : '{}'
}

/** A call, without the last arguments if they say nothing. */
export function call(name: string, ...args: unknown[]): string {
  const texts = args.map(literal)
  while (['undefined', '{}'].includes(texts.at(-1) ?? '')) texts.pop()
  return `${name}(${texts.join(', ')})`
}

export const indent = (lines: readonly string[]): string[] => lines.map((line) => line && `  ${line}`)

/** One name as itself, and several as a list. */
export const oneOrMany = (names: readonly string[]): string | readonly string[] =>
  names.length === 1 ? (names[0] as string) : names

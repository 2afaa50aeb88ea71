/** JSON has nothing for a BigInt, and would make `{}` of a Map, a Set or an iterator. */
function replace(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value)
  const isIterable = typeof value === 'object' && value !== null && !Array.isArray(value) && Symbol.iterator in value
  if (!isIterable || Object.keys(value).length > 0) return value
  return value instanceof Map ? Object.fromEntries(value) : [...(value as Iterable<unknown>)]
}

/** Any value as JSON. A BigInt that no number holds becomes text. */
export function toJson(value: unknown, indent?: number | string): string {
  // A replacer takes several times as long, and most values need none.
  try {
    const json = JSON.stringify(value, undefined, indent) ?? 'null'
    if (!json.includes('{}')) return json
  } catch (error) {
    if (!(error instanceof TypeError)) throw error
  }
  return JSON.stringify(value, replace, indent) ?? 'null'
}

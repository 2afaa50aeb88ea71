export type Dictionary<Value = unknown> = Record<string, Value>

export type MaybePromise<Value> = Value | Promise<Value>

export function isPlainObject(value: unknown): value is Dictionary {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return prototype === Object.prototype || prototype === null
}

/** Copies plain objects and arrays at any depth. Functions and instances are kept as they are. */
export function clone<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(clone) as Value
  return isPlainObject(value) ? (merge({}, value) as Value) : value
}

/** Lays `over` on a copy of `base`: objects merge deeply, `undefined` changes nothing, and anything else replaces. */
export function merge(base: unknown, over: unknown): unknown {
  if (over === undefined) return clone(base)
  if (!isPlainObject(base) || !isPlainObject(over)) return clone(over)
  const merged: Dictionary = {}
  for (const key of new Set([...Object.keys(base), ...Object.keys(over)])) {
    if (key !== '__proto__') merged[key] = merge(own(base, key), own(over, key))
  }
  return merged
}

/** An own property, so that `constructor` and its like are never found. */
export function own(object: unknown, key: string): unknown {
  const has = typeof object === 'object' && object !== null && Object.hasOwn(object, key)
  return has ? (object as Dictionary)[key] : undefined
}

/** The value at a dotted path such as `'a.b.0'`. */
export function getPath(object: unknown, path: string): unknown {
  return path.includes('.') ? path.split('.').reduce(own, object) : own(object, path)
}

/** A copy of `object` with `value` at a dotted path. What the path does not cross is shared with the original. */
export function withPath(object: unknown, path: string, value: unknown): Dictionary {
  const [key = '', ...rest] = path.split('.')
  const inner = rest.length > 0 ? withPath(own(object, key), rest.join('.'), value) : value
  if (Array.isArray(object) && /^\d+$/.test(key)) return Object.assign([...object], { [key]: inner })
  return { ...(isPlainObject(object) ? object : {}), [key]: inner }
}

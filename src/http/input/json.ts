import { toError } from '../../support/errors.ts'
import type { Dictionary } from '../../support/objects.ts'
import { HttpError } from '../http-error.ts'
import { decodeBody } from './charset.ts'
import { tooDeep, tooManyFields } from './fields.ts'
import type { Limits } from './limits.ts'

export function parseJson(body: Uint8Array, contentType: string, limits: Limits): unknown {
  const text = decodeBody(body, contentType)
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch (error) {
    throw new HttpError(400, `The body is not valid JSON: ${toError(error).message}`)
  }
  check(value, limits, 1)
  return value
}

/** Applies the limits, and drops `__proto__`, which would change the prototype of an object it is assigned to. */
function check(value: unknown, limits: Limits, depth: number): void {
  if (typeof value !== 'object' || value === null) return
  if (depth > limits.depth) throw tooDeep(limits)
  if (Object.hasOwn(value, '__proto__')) Reflect.deleteProperty(value, '__proto__')
  const items = Array.isArray(value) ? value : Object.values(value as Dictionary)
  if (items !== value && items.length > limits.fields) throw tooManyFields(limits)
  for (const item of items) check(item, limits, depth + 1)
}

import type { Dictionary } from '../../support/objects.ts'
import { HttpError } from '../http-error.ts'
import type { Limits } from './limits.ts'

/** An object or array that is being filled. */
class Branch extends Map<string, unknown> {
  #next = 0

  /** The key for `name[]`. */
  freeKey(): string {
    while (this.has(String(this.#next))) this.#next++
    return String(this.#next)
  }

  /** The branch at a key. A value that is there already becomes its first item, so that nothing is lost. */
  branch(key: string): Branch {
    const present = this.get(key)
    if (present instanceof Branch) return present
    const branch = new Branch(present === undefined ? [] : [['0', present]])
    this.set(key, branch)
    return branch
  }

  toObject(): Dictionary {
    return Object.fromEntries([...this].map(([key, value]) => [key, value instanceof Branch ? value.toValue() : value]))
  }

  /** An array if the keys are 0, 1, 2 and so on. Any other numbers may be ids, so they stay the keys of an object. */
  toValue(): unknown {
    const object = this.toObject()
    return Number(this.freeKey()) === this.size ? Object.values(object) : object
  }
}

/** Turns flat fields into data: `t=1&t=2` and `t[]=1` into arrays, `user[name]=x` into an object. */
export function nestFields(fields: Iterable<readonly [string, unknown]>, limits: Limits): Dictionary {
  const root = new Branch()
  for (const [name, value] of fields) {
    const keys = keysOf(name)
    if (keys.length - 1 > limits.depth) throw tooDeep(limits)
    if (keys.includes('__proto__') || name === '') continue

    const last = keys.pop() as string
    const parent = keys.reduce((branch, key) => branch.branch(key || branch.freeKey()), root)
    const holder = last && parent.has(last) ? parent.branch(last) : parent
    holder.set(holder === parent && last ? last : holder.freeKey(), value)
  }
  return root.toObject()
}

function keysOf(name: string): string[] {
  const open = name.indexOf('[')
  if (open < 1 || !name.endsWith(']')) return [name]
  return [name.slice(0, open), ...name.slice(open + 1, -1).split('][')]
}

export const tooDeep = ({ depth }: Limits): HttpError =>
  new HttpError(400, `The input is nested more than ${depth} levels deep.`)

export const tooManyFields = ({ fields }: Limits, status = 413): HttpError =>
  new HttpError(status, `The input has more than ${fields} fields.`)

// Node's module hooks. They work both in this thread and, where Node has no synchronous hooks, in the loader's.
import { fileURLToPath } from 'node:url'
import { stripTypes } from './strip.ts'

let cachePath: string

export function initialize(path: string): void {
  cachePath = path
}

export function load(url: string, context: object, next: (url: string, context: object) => unknown): unknown {
  if (!/^file:[^?]*\.m?ts(\?|$)/.test(url)) return next(url, context)
  return { format: 'module', source: stripTypes(fileURLToPath(url), cachePath), shortCircuit: true }
}

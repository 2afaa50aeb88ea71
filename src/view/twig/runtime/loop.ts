import type { Dictionary } from '../../../support/objects.ts'

/** The `loop` variable, for templates that take it whole or hand it to another template. */
export class Loop {
  readonly index0: number
  readonly index: number
  readonly revindex0: number
  readonly revindex: number
  readonly first: boolean
  readonly last: boolean
  readonly length: number
  readonly #outer: () => Dictionary

  constructor(position: number, length: number, outer: () => Dictionary) {
    this.index0 = position
    this.index = position + 1
    this.revindex0 = length - position - 1
    this.revindex = length - position
    this.first = position === 0
    this.last = position === length - 1
    this.length = length
    this.#outer = outer
  }

  get parent(): Dictionary {
    return this.#outer()
  }
}

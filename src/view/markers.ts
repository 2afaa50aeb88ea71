import { randomInt } from 'node:crypto'
import { Markup } from '../support/markup.ts'

const INDEX_DIGITS = 6

/**
 * Lets a synchronous render hold asynchronous parts. Each part leaves a marker, made of digits so that no filter or
 * escaping changes it, and random so that no visitor's text can imitate it.
 */
export class Markers {
  readonly #secret = `9${randomDigits()}${randomDigits()}`
  readonly #pattern = new RegExp(`${this.#secret}(\\d{${INDEX_DIGITS}})`)
  readonly #parts: (() => Promise<string>)[] = []
  readonly #results: Promise<string>[] = []

  add(part: () => Promise<string>): Markup {
    return new Markup(this.#secret + String(this.#parts.push(part) - 1).padStart(INDEX_DIGITS, '0'))
  }

  /** Runs the parts whose markers are in the text, side by side, and puts their output in place. */
  async fill(text: string, escapePart: (html: string) => string = String): Promise<string> {
    const pieces = text.split(this.#pattern)
    const filled = pieces.map((piece, index) => (index % 2 ? this.#result(Number(piece)).then(escapePart) : piece))
    // Every part ends before the request does, even when one of them fails.
    await Promise.allSettled(filled)
    return (await Promise.all(filled)).join('')
  }

  #result(index: number): Promise<string> {
    // A part's output holds markers of this render when it was given captured markup as an argument.
    this.#results[index] ??= Promise.resolve()
      .then(this.#parts[index])
      .then((html) => this.fill(html ?? ''))
    return this.#results[index]
  }
}

const randomDigits = () => String(randomInt(1e14)).padStart(14, '0')

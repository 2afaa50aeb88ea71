import { isUtf8 } from 'node:buffer'
import type { Dictionary } from '../../support/objects.ts'
import { charsetOf, type Decode, decoderFor } from './charset.ts'
import { nestFields, tooManyFields } from './fields.ts'
import type { Limits } from './limits.ts'

/** A query string declares no charset, and old links carry Latin-1, so what is not UTF-8 is read as that. */
const decodeQuery: Decode = (bytes) => Buffer.from(bytes).toString(isUtf8(bytes) ? 'utf8' : 'latin1')

export function parseQuery(query: string, limits: Limits): Dictionary {
  return query === '' ? {} : parse(query, decodeQuery, limits, 400)
}

export function parseForm(body: Buffer, contentType: string, limits: Limits): Dictionary {
  return parse(body.toString('latin1'), decoderFor(charsetOf(contentType)), limits, 413)
}

/** `text` has one character for each byte. */
function parse(text: string, decode: Decode, limits: Limits, refusal: number): Dictionary {
  const pairs = text.replace(/^&+|&$/g, '').split(/&+/, limits.fields + 1)
  if (pairs.length > limits.fields) throw tooManyFields(limits, refusal)

  const read = (encoded: string) => {
    if (/^[\w.~[\]-]*$/.test(encoded)) return encoded
    const bytes = encoded
      .replaceAll('+', ' ')
      .replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
    return decode(Buffer.from(bytes, 'latin1'))
  }
  const fields = pairs.map((pair) => {
    const at = `${pair}=`.indexOf('=')
    return [read(pair.slice(0, at)), read(pair.slice(at + 1))] as const
  })
  return nestFields(fields, limits)
}

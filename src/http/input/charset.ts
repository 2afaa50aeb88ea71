import { detectEncoding } from '../../support/text-file.ts'
import { HttpError } from '../http-error.ts'

export type Decode = (bytes: Uint8Array) => string

export const charsetOf = (contentType: string): string | undefined => /;\s*charset="?([^\s";]+)/i.exec(contentType)?.[1]

/** Decodes text in a charset, and refuses bytes that are not text in it rather than lose them. */
export function decoderFor(charset = 'utf-8'): Decode {
  let decoder: InstanceType<typeof TextDecoder>
  try {
    decoder = new TextDecoder(charset, { fatal: true })
  } catch {
    throw new HttpError(415, `The charset "${charset}" is not supported.`)
  }
  return (bytes) => {
    try {
      // Some versions of Node read windows-1252 as ISO-8859-1 unless they decode it as a stream, which loses the €.
      return decoder.decode(bytes, { stream: true }) + decoder.decode()
    } catch {
      throw new HttpError(400, `The body is not valid ${charset.toUpperCase()}. Declare its charset in Content-Type.`)
    }
  }
}

/** Decodes a whole body. What its first bytes show goes before what its header says. */
export function decodeBody(bytes: Uint8Array, contentType: string): string {
  const marked = detectEncoding(bytes)
  const hasUtf8Mark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf
  return decoderFor(marked !== 'utf-8' || hasUtf8Mark ? marked : charsetOf(contentType))(bytes)
}

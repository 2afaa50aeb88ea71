import { Busboy } from '@fastify/busboy'
import { toError } from '../../support/errors.ts'
import type { Dictionary } from '../../support/objects.ts'
import { HttpError } from '../http-error.ts'
import { charsetOf, decoderFor } from './charset.ts'
import { nestFields, tooManyFields } from './fields.ts'
import { describeSize, type Limits } from './limits.ts'
import { UploadedFile } from './upload.ts'

interface Part {
  readonly name: string
  readonly filename: string | undefined
  readonly type: string
  readonly chunks: Buffer[]
}

export async function parseMultipart(
  body: Buffer,
  contentType: string,
  limits: Limits,
): Promise<{ body: Dictionary; files: Dictionary }> {
  const { fields, parts } = await split(body, contentType, limits)
  if (fields.reduce((size, [, text]) => size + Buffer.byteLength(text), 0) > limits.body) {
    throw new HttpError(413, `The form's text fields are larger than ${describeSize(limits.body)}.`)
  }
  // A file input that was left empty arrives as a part with no name and no content.
  const chosen = parts.filter(({ filename, chunks }) => filename || chunks.length > 0)
  const files = chosen.map(
    ({ name, filename, type, chunks }) => [name, new UploadedFile(chunks, filename ?? '', type)] as const,
  )
  return { body: nestFields(fields, limits), files: nestFields(files, limits) }
}

function split(body: Buffer, contentType: string, limits: Limits) {
  const fields: [string, string][] = []
  const parts: Part[] = []
  return new Promise<{ fields: typeof fields; parts: Part[] }>((resolve, reject) => {
    const parser = new Busboy({
      headers: { 'content-type': contentType },
      defCharset: decoderFor(charsetOf(contentType)) && charsetOf(contentType),
      limits: { parts: limits.fields, fieldSize: limits.body + 1, fieldNameSize: limits.body },
    })
    parser.on('field', (name, text) => fields.push([name ?? '', text]))
    parser.on('file', (name, stream, filename, _encoding, type) => {
      const chunks: Buffer[] = []
      parts.push({ name: name ?? '', filename, type, chunks })
      stream.on('data', (chunk) => chunks.push(chunk)).on('error', reject)
    })
    parser.on('partsLimit', () => reject(tooManyFields(limits)))
    parser.on('error', reject)
    parser.on('finish', () => resolve({ fields, parts }))
    parser.end(body)
  }).catch((error) => {
    throw error instanceof HttpError
      ? error
      : new HttpError(400, `The multipart body is broken: ${toError(error).message}`)
  })
}

import type { HonoRequest } from 'hono'
import type { Dictionary } from '../../support/objects.ts'
import { HttpError } from '../http-error.ts'
import { parseJson } from './json.ts'
import { describeSize, type Limits } from './limits.ts'
import { parseForm } from './urlencoded.ts'

export interface Body {
  readonly body: unknown
  readonly files?: Dictionary
}

/** Reads a body within the limits and parses it if it is a form or JSON. Hono's handlers can still read it after. */
export async function readBody(request: HonoRequest, limits: Limits): Promise<Body> {
  const type = request.header('content-type') ?? ''
  const isMultipart = /^multipart\/form-data\b/i.test(type)
  const bytes = await readBytes(request, isMultipart ? limits.upload : limits.body, isMultipart ? 'upload' : 'body')
  if (bytes.length === 0) return { body: {} }

  const parse = isMultipart ? (await import('./multipart.ts')).parseMultipart : parserFor(type)
  const encoding = request.header('content-encoding') ?? 'identity'
  if (parse && encoding !== 'identity') throw new HttpError(415, `The Content-Encoding "${encoding}" is not supported.`)
  return parse?.(bytes, type, limits) ?? { body: {} }
}

function parserFor(type: string): ((bytes: Buffer, type: string, limits: Limits) => Body) | undefined {
  if (/^application\/x-www-form-urlencoded\b/i.test(type)) return (...input) => ({ body: parseForm(...input) })
  if (/^application\/([\w.-]+\+)?json\s*(;|$)/i.test(type)) return (...input) => ({ body: parseJson(...input) })
  return undefined
}

async function readBytes(request: HonoRequest, limit: number, what: string): Promise<Buffer> {
  const tooLarge = () => new HttpError(413, `The ${what} is larger than ${describeSize(limit)}.`)
  if (Number(request.header('content-length')) > limit) throw tooLarge()
  const { raw } = request
  // An earlier middleware has read it, and Hono has kept it.
  if (raw.bodyUsed) return Buffer.from(await request.arrayBuffer())
  if (!raw.body) return Buffer.alloc(0)

  const chunks: Uint8Array[] = []
  let size = 0
  try {
    // Cancelling would reset the connection before the client had read our refusal.
    for await (const chunk of raw.body.values({ preventCancel: true })) {
      size += chunk.length
      if (size > limit) break
      chunks.push(chunk)
    }
  } catch (cause) {
    throw new HttpError(400, 'The body ended early.', { cause })
  }
  if (size > limit) throw tooLarge()

  const body = Buffer.concat(chunks)
  request.raw = new Request(raw.url, { method: raw.method, headers: raw.headers, signal: raw.signal, body })
  return body
}

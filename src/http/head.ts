import { setImmediate } from 'node:timers/promises'

const MAX_MEASURED = 16 * 1024 * 1024

/** The answer to HEAD: the headers that GET would have, with the length of a body that is there to be measured. */
export async function withoutBody(response: Response): Promise<Response> {
  const head = new Response(null, response)
  const reader = response.body?.getReader()
  if (!reader) return head

  const length = head.headers.has('content-length') ? undefined : await measure(reader)
  if (length !== undefined) head.headers.set('content-length', String(length))
  reader.cancel().catch(() => {})
  return head
}

/** A body in memory is read to its end before the event loop turns. A stream that waits for something has no length. */
async function measure(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<number | undefined> {
  const turn = setImmediate()
  for (let length = 0; length < MAX_MEASURED; ) {
    const chunk = await Promise.race([reader.read().catch(() => undefined), turn])
    if (!chunk) break
    if (chunk.done) return length
    length += chunk.value.length
  }
  return undefined
}

import { inspect } from 'node:util'
import { Controller, type HttpError, type QueryEvent, VarveError } from 'varve'

const SECRET_HEADERS = ['authorization', 'proxy-authorization', 'cookie']
// youch fails on a frame that has a line but no file.
const COMPILED_FRAME = /\n {4}at .*<anonymous>:\d.*/g

/** Answers a failed request in debug: the error, its source, and the queries that the request made. */
export default class DebugController extends Controller {
  async error({ status, title, cause }: HttpError) {
    const error = cause as Error
    const queries: QueryEvent[] = this.context.get('queries') ?? []
    if (this.request.formats[0] === 'json') {
      return { status, title, message: error.message, stack: error.stack, queries: queries.map(({ sql }) => sql) }
    }

    const { Youch } = await import('youch')
    const youch = new Youch()
    const rows = queries.map(({ sql, bindings }, index) => ({
      key: `${index + 1}`,
      value: `${sql} ${inspect(bindings)}`,
    }))
    if (rows.length > 0) youch.metadata.group('Queries', { 'In order': rows })
    // The page has scripts of its own, inline.
    this.response.header('content-security-policy', "default-src 'self' 'unsafe-inline' data:")
    const { method, url } = this.request
    const headers = Object.entries(this.context.req.header()).filter(([name]) => !SECRET_HEADERS.includes(name))
    return youch.toHTML(pointAtSource(error), { title, request: { method, url, headers: Object.fromEntries(headers) } })
  }
}

/** An error in a template is thrown from compiled code. Its first frame becomes the template's own line. */
function pointAtSource(error: Error): Error {
  if (!(error instanceof VarveError)) return error
  const { name, message, cause, file, line } = error
  const frame = file && line ? `\n    at template (${file}:${line}:1)` : ''
  // A copy without `hint`, which the message holds already and youch would print as HTML.
  return Object.assign(new Error(message, { cause }), {
    name,
    stack: error.stack?.replace(/(?=\n {4}at )/, () => frame).replace(COMPILED_FRAME, ''),
  })
}

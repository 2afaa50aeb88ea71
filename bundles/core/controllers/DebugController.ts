import { Controller, type HttpError, VarveError } from 'varve'

const SECRET_HEADERS = ['authorization', 'proxy-authorization', 'cookie']

/** Answers a failed request in debug: the error, its source, and the queries that the request made. */
export default class DebugController extends Controller {
  async error({ status, title, cause }: HttpError) {
    const error = cause as Error
    const queries: { sql: string }[] = this.context.get('queries') ?? []
    if (this.request.formats[0] === 'json') {
      return { status, title, message: error.message, stack: error.stack, queries: queries.map(({ sql }) => sql) }
    }

    const { Youch } = await import('youch')
    const youch = new Youch()
    if (queries.length > 0) {
      youch.metadata.group('Queries', {
        all: queries.map((query, index) => ({ key: `${index + 1}`, value: query, dump: true })),
      })
    }
    // The page has scripts of its own, inline.
    this.response.header('content-security-policy', "default-src 'self' 'unsafe-inline' data:")
    const { method, url } = this.request
    const headers = Object.entries(this.context.req.header()).filter(([name]) => !SECRET_HEADERS.includes(name))
    return youch.toHTML(pointAtSource(error), { title, request: { method, url, headers: Object.fromEntries(headers) } })
  }
}

/** An error in a template is thrown from compiled code. Its first frame becomes the template's own line. */
function pointAtSource(error: Error): Error {
  if (error instanceof VarveError && error.file && error.line) {
    error.stack = error.stack?.replace(
      /\n {4}at /,
      (first) => `\n    at template (${error.file}:${error.line}:1)${first}`,
    )
  }
  return error
}

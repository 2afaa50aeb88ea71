import { constants } from 'node:os'
import { getPath } from 'hono/utils/url'
import type { Application } from '../container/services.ts'
import { normalizePath } from '../http/routing/pattern.ts'
import { withStopSignal } from '../server/signals.ts'
import { suggest, VarveError } from '../support/errors.ts'
import { commandsOf } from './catalogue.ts'
import { withAdvice } from './failure.ts'
import type { Output } from './output.ts'
import { STAGES } from './stages.ts'

const GUESSES = new Map([
  ['help', 'Run: node index.js --help'],
  ['serve', 'To serve, run: node index.js'],
  ['start', 'To serve, run: node index.js'],
  ['dev', 'Run: npm run dev'],
])

/** Runs a GET route once and prints its body. A query string may be joined to the path, or follow it. */
export async function runTask(
  app: Application,
  path: string,
  rest: readonly string[],
  output: Output,
): Promise<number> {
  const request = new Request(urlOf(path, rest))
  const kernel = await app[STAGES].boot()
  const route = kernel.routeFor('GET', normalizePath(getPath(request)))
  if (!route) throw unknownTask(app, path)

  const work = () => respond(app, request, path, output)
  return withStopSignal(async (stopped) => {
    const finish = async () => {
      const outcome = await Promise.race([work(), stopped])
      if (typeof outcome === 'number') return outcome
      output.error(`${path} was stopped by ${outcome}.`)
      return 128 + constants.signals[outcome]
    }
    if (!route.options.exclusive) return finish()
    return (await import('./exclusive/run.ts')).runExclusively(app, route.path, finish, output)
  })
}

async function respond(app: Application, request: Request, path: string, output: Output): Promise<number> {
  const response = await app.fetch(request)
  if (response.status >= 400) {
    output.error(withAdvice(`${path} failed with status ${response.status}: ${await response.text()}`))
    return 1
  }
  let last: number | undefined
  for await (const chunk of response.body ?? []) {
    output.write(chunk)
    last = chunk.at(-1) ?? last
  }
  const isText = /^text\/|json|xml/.test(response.headers.get('content-type') ?? '')
  if (isText && last !== undefined && last !== 0x0a) output.line()
  return 0
}

function urlOf(path: string, rest: readonly string[]): string {
  const stray = rest.find((argument) => !/^[^-].*=/s.test(argument))
  if (stray !== undefined) {
    const hint = `Give a task its input as a query string: node index.js '${path.split('?')[0]}?name=value'`
    throw new VarveError('E_USAGE', `A task does not take "${stray}".`, { hint })
  }
  const query = rest.map((argument) => argument.replace(/^\?/, '')).join('&')
  const target = path.replace(/^\/*/, '/') + (query && (path.includes('?') ? '&' : '?') + query)
  return `http://localhost${target.replaceAll('#', '%23')}`
}

function unknownTask(app: Application, path: string): VarveError {
  const paths = app.router.list().flatMap((route) => (route.method === 'GET' ? route.path.slice(1) : []))
  const wanted = path.replace(/^\/|\?.*/g, '')
  const hint = GUESSES.get(wanted) ?? suggest(wanted, [...paths.filter(Boolean), ...commandsOf(app).keys()])
  return new VarveError('E_USAGE', `There is no task "${path}": no GET route has that path.`, { hint })
}

import type { Application } from '../container/services.ts'
import { Pattern } from '../http/routing/pattern.ts'
import type { RouteInfo } from '../http/routing/route.ts'
import { VarveError } from '../support/errors.ts'
import { cronWord } from './quote.ts'
import { faultInSchedule } from './schedule.ts'

/** A crontab line for each scheduled route. None depends on cron's directory or its PATH. */
export function cronLines(app: Application): string[] {
  const scheduled = app.router.list().filter(({ options }) => 'schedule' in options && options.schedule !== false)
  const runnable = new Set(scheduled.filter(({ method }) => method === 'GET').map(({ path }) => path))
  const start = `cd ${cronWord(app.pathBase)} && APP_ENV=${cronWord(app.env)} ${cronWord(process.execPath)} index.js`
  return scheduled.flatMap((route) => {
    if (!runnable.has(route.path)) throw unschedulable(route, 'a task is a GET route')
    return route.method === 'GET' ? `${scheduleOf(route)} ${start} ${cronWord(argumentFor(route))}` : []
  })
}

function scheduleOf(route: RouteInfo): string {
  const expression = String(route.options.schedule).trim().replace(/\s+/g, ' ')
  const fault = faultInSchedule(expression)
  if (!fault) return expression
  const hint = "Give minute, hour, day of the month, month and day of the week, as in '*/5 * * * *'."
  throw unschedulable(route, `"${expression}" is not a schedule, since ${fault}`, hint)
}

function argumentFor(route: RouteInfo): string {
  if (new Pattern(route.path, route).names.length > 0) throw unschedulable(route, 'its path has parameters')
  const path = route.path.replaceAll('%', '%25')
  // Without its slash, such a path would be taken for a flag, a command or the server.
  return /^\/($|-|[^/]*:)/.test(path) ? path : path.slice(1)
}

function unschedulable({ method, path, bundle, file }: RouteInfo, reason: string, hint?: string): VarveError {
  return new VarveError('E_SCHEDULE_INVALID', `${method} ${path} cannot be scheduled: ${reason}.`, {
    bundle,
    file,
    hint,
  })
}

import type { Application } from '../container/services.ts'
import { VarveError } from '../support/errors.ts'
import { describeFailure, withAdvice } from './failure.ts'
import type { Output } from './output.ts'

const USAGE_ERROR = 2

/** Does what a command line asks, closes the app whatever happens, and gives the exit code. */
export async function dispatch(app: Application, argv: readonly string[], output: Output): Promise<number> {
  const fail = (error: unknown) => {
    output.error(withAdvice(describeFailure(error)))
    return error instanceof VarveError && error.code === 'E_USAGE' ? USAGE_ERROR : 1
  }
  const code = await run(app, argv, output).catch(fail)
  return app.close().then(() => code, fail)
}

async function run(app: Application, argv: readonly string[], output: Output): Promise<number> {
  const [first = '', ...rest] = argv
  const wantsHelp = ['--help', '-h'].includes(first)
  if (!wantsHelp && (first === '' || first.startsWith('-')))
    return (await import('./serve.ts')).serve(app, argv, output)

  Object.assign(app, { console: true })
  if (wantsHelp) return (await import('./help.ts')).printHelp(app, output)
  if (/^[^/?]*:/.test(first)) return (await import('./run-command.ts')).runCommand(app, first, rest, output)
  return (await import('./run-task.ts')).runTask(app, first, rest, output)
}

import type { Application } from '../container/services.ts'
import { errorLogOf } from '../log/loggers.ts'
import { dispatch } from './dispatch.ts'
import { describeFailure } from './failure.ts'
import { Output } from './output.ts'

const EXIT_GRACE_MS = 1000

/** Runs a command line as the whole process. */
export async function main(app: Application, argv: readonly string[]): Promise<void> {
  // `node index.js route:list | head` closes the pipe early, which is no failure.
  process.stdout.on('error', (error) => {
    if (error.code !== 'EPIPE') throw error
  })
  process.on('unhandledRejection', (error) => reportUnawaited(app, error))
  const output = new Output()
  const code = await unlessCutShort(dispatch(app, argv, output), app, output)
  process.exitCode = code || process.exitCode

  // A timer or socket that some bundle left open must not keep a cron job alive for ever.
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write('', flushed))),
  )
  setTimeout(() => process.exit(), EXIT_GRACE_MS).unref()
}

/** Left to itself, Node would end the process without closing the app, and for a wait that cannot end without a word. */
async function unlessCutShort(work: Promise<number>, app: Application, output: Output): Promise<number> {
  let stop = (_problem: string) => {}
  const stopped = new Promise<string>((resolve) => {
    stop = resolve
  })
  const stall = () => stop('The app is waiting for a promise that nothing is left to settle.')
  const crash = (error: unknown) => stop(describeFailure(error))
  process.once('beforeExit', stall)
  if (app.console) process.once('uncaughtException', crash)
  const outcome = await Promise.race([work, stopped])
  process.off('beforeExit', stall).off('uncaughtException', crash)
  if (typeof outcome === 'number') return outcome
  output.error(outcome)
  process.exitCode = 1
  await app.close()
  return 1
}

/** A forgotten `await` fails a task. It must not end a server, since a visitor could then bring that about at will. */
function reportUnawaited(app: Application, err: unknown): void {
  if (app.console) process.exitCode = 1
  const message = 'A promise failed, and nothing awaited it'
  try {
    errorLogOf(app).error({ err }, message)
  } catch {
    // The app has closed, and its log with it.
    console.error(`${message}:`, err)
  }
}

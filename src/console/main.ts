import type { Application } from '../container/services.ts'
import { dispatch } from './dispatch.ts'
import { Output } from './output.ts'

const EXIT_GRACE_MS = 1000

/** Runs a command line as the whole process. */
export async function main(app: Application, argv: readonly string[]): Promise<void> {
  // `node index.js route:list | head` closes the pipe early, which is no failure.
  process.stdout.on('error', (error) => {
    if (error.code !== 'EPIPE') throw error
  })
  process.on('unhandledRejection', (error) => reportUnawaited(app, error))
  const code = await dispatch(app, argv, new Output())
  process.exitCode = code || process.exitCode

  // A timer or socket that some bundle left open must not keep a cron job alive for ever.
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write('', flushed))),
  )
  setTimeout(() => process.exit(), EXIT_GRACE_MS).unref()
}

/** A forgotten `await` fails a task. It must not end a server, since a visitor could then bring that about at will. */
function reportUnawaited(app: Application, err: unknown): void {
  if (app.console) process.exitCode = 1
  const message = 'A promise failed, and nothing awaited it'
  try {
    app.log.logger(app.config.get<string | false>('app.error.log', false) || 'default').error({ err }, message)
  } catch {
    // The app has closed, and its log with it.
    console.error(`${message}:`, err)
  }
}

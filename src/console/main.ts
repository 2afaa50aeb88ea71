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
  process.exitCode = await dispatch(app, argv, new Output())

  // A timer or socket that some bundle left open must not keep a cron job alive for ever.
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write('', flushed))),
  )
  setTimeout(() => process.exit(), EXIT_GRACE_MS).unref()
}

import { dispatch } from '../console/dispatch.ts'
import { Output } from '../console/output.ts'
import type { Application } from '../container/services.ts'

export interface RunResult {
  readonly code: number
  readonly stdout: string
  readonly stderr: string
}

/** Runs a command line with an app, closes the app, and gives what was printed. */
export async function capture(app: Application, argv: readonly string[]): Promise<RunResult> {
  const [out, err]: [Buffer[], Buffer[]] = [[], []]
  const into = (chunks: Buffer[]) => ({ write: (chunk: string | Uint8Array) => chunks.push(Buffer.from(chunk)) })
  const code = await dispatch(app, argv, new Output(into(out), into(err)))
  return { code, stdout: Buffer.concat(out).toString(), stderr: Buffer.concat(err).toString() }
}

import { VarveError } from '../support/errors.ts'
import type { Command, Flags } from './command.ts'

const MAX_WORKERS = 256

export const WORKERS_FLAG: Flags = { workers: { type: 'string', description: 'The number of worker processes' } }

export function readWorkers({ workers }: Command['flags']): number | undefined {
  if (workers === undefined) return undefined
  if (/^[1-9]\d*$/.test(String(workers)) && Number(workers) <= MAX_WORKERS) return Number(workers)
  throw new VarveError('E_USAGE', `--workers is "${workers}".`, { hint: `Give a number from 1 to ${MAX_WORKERS}.` })
}

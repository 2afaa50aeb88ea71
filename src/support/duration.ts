import { VarveError } from './errors.ts'

/** A number of minutes, or a string such as `'500ms'`, `'30s'`, `'5m'`, `'2h'`, `'7d'` or `'1w'`. */
export type Duration = number | string

const UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 }

export function toMilliseconds(duration: Duration): number {
  if (typeof duration === 'number' && duration >= 0) return Math.round(duration * UNITS.m)
  const [, amount, unit = 'm'] = /^(\d+(?:\.\d+)?)\s*(ms|s|m|h|d|w)?$/.exec(String(duration).trim()) ?? []
  if (amount) return Math.round(Number(amount) * UNITS[unit as keyof typeof UNITS])
  throw new VarveError('E_DURATION_INVALID', `"${duration}" is not a duration.`, {
    hint: "Give a number of minutes, or a string such as '500ms', '30s', '5m', '2h' or '7d'.",
  })
}

import type { Config } from '../../config/config.ts'
import { VarveError } from '../../support/errors.ts'

/** `http.limits`, with sizes in bytes. */
export interface Limits {
  readonly body: number
  readonly upload: number
  readonly fields: number
  readonly depth: number
}

const UNITS = ['', 'k', 'm', 'g']

export function readLimits(config: Config): Limits {
  const read = (name: keyof Limits) => {
    const value = config.get<number | string>(`http.limits.${name}`)
    const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([kmg]?)b?$/.exec(String(value).trim().toLowerCase()) ?? []
    if (amount) return Math.floor(Number(amount) * 1024 ** UNITS.indexOf(unit))
    throw new VarveError('E_CONFIG_INVALID', `http.limits.${name} is "${value}", which is not a limit.`, {
      hint: "Give a number, or a size such as '500kb' or '2mb'.",
    })
  }
  return { body: read('body'), upload: read('upload'), fields: read('fields'), depth: read('depth') }
}

export function describeSize(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(bytes || 1) / 10))
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${['bytes', 'KB', 'MB', 'GB'][power]}`
}

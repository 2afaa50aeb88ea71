import { Fault } from '../../faults.ts'
import { toNumber, toNumeric, toText } from '../runtime/values.ts'

/** Moves the decimal point in the text of a number, since 1.005 * 100 is not 100.5. */
function shift(number: number, places: number): number {
  const [digits, exponent = 0] = String(number).split('e')
  return Number(`${digits}e${Number(exponent) + places}`)
}

const ROUNDINGS = new Map<unknown, (number: number) => number>([
  ['common', (number) => Math.sign(number) * Math.round(Math.abs(number))],
  ['ceil', Math.ceil],
  ['floor', Math.floor],
])

function round(value: unknown, precision?: unknown, method: unknown = 'common'): number | bigint {
  const rounding = ROUNDINGS.get(method)
  if (!rounding) throw new Fault('"round" takes "common", "ceil" or "floor".')
  const places = Math.trunc(toNumber(precision))
  if (typeof value === 'bigint' && places >= 0) return value
  const number = toNumber(value)
  if (!Number.isFinite(number)) return number
  return shift(rounding(shift(Number.isInteger(number) ? number : Number(number.toPrecision(15)), places)), -places)
}

/** Decimals from a database arrive as text, and may have more digits than a number holds. */
function scaled(value: unknown, places: number): bigint {
  const [, sign, whole, fraction = ''] = /^(-?)(\d+)(?:\.(\d+))?$/.exec(toText(value)) ?? []
  if (!whole || typeof value === 'number') return BigInt(shift(Number(round(value, places)), places))
  const digits = BigInt(whole + fraction.padEnd(places, '0').slice(0, places))
  return (fraction.charAt(places) >= '5' ? digits + 1n : digits) * (sign ? -1n : 1n)
}

export const NUMBER_FILTERS = {
  round,

  abs(value: unknown) {
    const number = toNumeric(value)
    return number < 0 ? -number : number
  },

  number_format(value: unknown, decimals?: unknown, point?: unknown, thousands?: unknown) {
    if (typeof value === 'number' && !Number.isFinite(value)) return String(value)
    const places = Math.max(0, Math.trunc(toNumber(decimals)))
    const units = scaled(value, places)
    const digits = String(units < 0n ? -units : units).padStart(places + 1, '0')
    const split = digits.length - places
    let text = places > 0 ? toText(point ?? '.') + digits.slice(split) : ''
    for (let end = split; end > 0; end -= 3) {
      text = (end > 3 ? toText(thousands ?? ',') : '') + digits.slice(Math.max(0, end - 3), end) + text
    }
    return units < 0n ? `-${text}` : text
  },
}

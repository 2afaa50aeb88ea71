import { Fault } from '../../faults.ts'
import type { Render } from '../runtime/render.ts'
import { isNumber, toText } from '../runtime/values.ts'
import { twigJs } from '../twig-js.ts'
import { fromClock, offsetAt, toClock, type Zone, zoneName } from './zones.ts'

const PLAIN_ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?))?$/
const ZONED = /\d:\d\d(?:\.\d+)? ?(?:Z|GMT|UTC|[+-]\d\d:?\d\d)/
const WEEK = /\b(?:(next)|(last|previous)|this) week\b/i

const pad = (number: number, width = 2): string => String(number).padStart(width, '0')
const zoneOf = (render: Render, chosen?: unknown): Zone => toText(chosen || render.timezone) || undefined

/** Reads text such as "+1 day". twig.js does so in the process's zone, so the clock is carried there and back. */
function relative(text: string, base: Date, zone: Zone): Date {
  const now = Math.floor(fromClock(toClock(base, zone), undefined).getTime() / 1000)
  // It passes over weekdays, and takes "next week" to mean that week's Monday.
  const [weekdays = '', count = 0] = /([+-]?\d+) *weekdays?/i.exec(text) ?? []
  const rest = text.replace(weekdays, '').trim() || 'now'
  const seconds = twigJs().lib.strtotime(/day/i.test(rest) ? rest : rest.replace(WEEK, countWeeks), now)
  if (seconds === false) return new Date(Number.NaN)
  return fromClock(addWeekdays(toClock(new Date(seconds * 1000), undefined), Number(count)), zone)
}

const countWeeks = (_: string, next?: string, last?: string) => `${next ? '+1' : last ? '-1' : '+0'} week`

function addWeekdays(clock: Date, count: number): Date {
  // Whole weeks at once, but for the last, which may have to step off a weekend.
  const weeks = Math.trunc((count - Math.sign(count)) / 5)
  clock.setUTCDate(clock.getUTCDate() + weeks * 7)
  for (let left = Math.abs(count - weeks * 5); left > 0; ) {
    clock.setUTCDate(clock.getUTCDate() + Math.sign(count))
    if (clock.getUTCDay() % 6 !== 0) left--
  }
  return clock
}

function parse(value: unknown, zone: Zone): Date {
  if (value instanceof Date) return value
  const text = toText(value)
  if (text === '' || text === 'now') return new Date()
  if (isNumber(value) || /^@?-?\d+$/.test(text)) return new Date(Number(text.replace('@', '')) * 1000)
  const [, day, time = '00:00'] = PLAIN_ISO.exec(text) ?? []
  if (day) return fromClock(valid(new Date(`${day}T${time}Z`), text), zone)
  return ZONED.test(text) ? new Date(text) : relative(text, new Date(), zone)
}

function valid(date: Date, source: unknown): Date {
  if (Number.isNaN(date.getTime())) throw new Fault(`"${toText(source) || date}" is not a date.`)
  return date
}

const toDate = (value: unknown, zone: Zone): Date => valid(parse(value, zone), value)

function offsetText(date: Date, zone: Zone, separator: string): string {
  const minutes = Math.abs(offsetAt(date, zone))
  return `${offsetAt(date, zone) < 0 ? '-' : '+'}${pad(Math.floor(minutes / 60))}${separator}${pad(minutes % 60)}`
}

/** The letters of PHP's date format. twig.js knows no time zones, so it is asked about the calendar only. */
const LETTERS: Record<string, (clock: Date, date: Date, zone: Zone) => string | number> = {
  Y: (clock) => pad(clock.getUTCFullYear(), 4),
  m: (clock) => pad(clock.getUTCMonth() + 1),
  d: (clock) => pad(clock.getUTCDate()),
  H: (clock) => pad(clock.getUTCHours()),
  G: (clock) => clock.getUTCHours(),
  h: (clock) => pad(clock.getUTCHours() % 12 || 12),
  g: (clock) => clock.getUTCHours() % 12 || 12,
  i: (clock) => pad(clock.getUTCMinutes()),
  s: (clock) => pad(clock.getUTCSeconds()),
  v: (clock) => pad(clock.getUTCMilliseconds(), 3),
  u: (clock) => pad(clock.getUTCMilliseconds() * 1000, 6),
  a: (clock) => (clock.getUTCHours() < 12 ? 'am' : 'pm'),
  A: (clock) => (clock.getUTCHours() < 12 ? 'AM' : 'PM'),
  U: (_, date) => Math.floor(date.getTime() / 1000),
  B: (_, date) => twigJs().lib.date('B', date),
  e: (_, __, zone) => zone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone,
  T: (_, date, zone) => (zone && /^[+-]/.test(zone) ? zone : zoneName(date, zone, 'short')),
  O: (_, date, zone) => offsetText(date, zone, ''),
  P: (_, date, zone) => offsetText(date, zone, ':'),
  p: (_, date, zone) => offsetText(date, zone, ':').replace('+00:00', 'Z'),
  Z: (_, date, zone) => offsetAt(date, zone) * 60,
  c: (_, date, zone) => format(date, 'Y-m-d\\TH:i:sP', zone),
  r: (_, date, zone) => format(date, 'D, d M Y H:i:s O', zone),
  I(clock, date, zone) {
    const offsets = [0, 6].map((month) => offsetAt(new Date(Date.UTC(clock.getUTCFullYear(), month)), zone))
    return Number(offsetAt(date, zone) > Math.min(...offsets))
  },
}

function format(date: Date, pattern: string, zone: Zone): string {
  const clock = toClock(date, zone)
  return pattern.replace(/\\(.)|[a-zA-Z]/gs, (letter, escaped) => {
    if (escaped) return escaped
    const known = LETTERS[letter]
    if (known) return known(clock, date, zone)
    return twigJs().lib.date(letter, new Date(clock.getUTCFullYear(), clock.getUTCMonth(), clock.getUTCDate(), 12))
  })
}

export const DATE_FILTERS = {
  date(this: Render, value: unknown, pattern?: unknown, timezone?: unknown) {
    const zone = zoneOf(this, timezone)
    return format(toDate(value, zoneOf(this)), toText(pattern ?? 'F j, Y H:i'), zone)
  },

  date_modify(this: Render, value: unknown, modifier: unknown) {
    const zone = zoneOf(this)
    return valid(relative(toText(modifier), toDate(value, zone), zone), modifier)
  },
}

export const DATE_FUNCTIONS = {
  date(this: Render, value?: unknown, timezone?: unknown) {
    return toDate(value, zoneOf(this, timezone))
  },
}

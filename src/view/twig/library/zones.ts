import { LRUCache } from 'lru-cache'

/** A time zone by name. Without one, the process's own applies. */
export type Zone = string | undefined

const formatters = new LRUCache<string, Intl.DateTimeFormat>({ max: 100 })

export function zoneName(date: Date, zone: Zone, style: 'short' | 'longOffset'): string {
  const key = `${style} ${zone}`
  const formatter = formatters.get(key) ?? new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: style })
  formatters.set(key, formatter)
  return formatter.formatToParts(date).find(({ type }) => type === 'timeZoneName')?.value ?? ''
}

/** Minutes east of UTC. */
export function offsetAt(date: Date, zone: Zone): number {
  if (zone === undefined) return -date.getTimezoneOffset()
  if (zone === 'UTC') return 0
  const text = /^[+-]\d\d:\d\d$/.test(zone) ? zone : zoneName(date, zone, 'longOffset')
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)/.exec(text) ?? []
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes))
}

const plusMinutes = (date: Date, minutes: number): Date => new Date(date.getTime() + minutes * 60_000)

/** A date whose UTC fields show what a clock in the zone shows. */
export const toClock = (date: Date, zone: Zone): Date => plusMinutes(date, offsetAt(date, zone))

export function fromClock(clock: Date, zone: Zone): Date {
  return plusMinutes(clock, -offsetAt(plusMinutes(clock, -offsetAt(clock, zone)), zone))
}

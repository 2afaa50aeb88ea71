/** A time as UTC text that sorts, and that equals what `CURRENT_TIMESTAMP` gives: `2024-05-01 12:00:00.250`. */
export function toSqlTime(date: Date): string {
  return date
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z$/, '')
}

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?\s*(?:Z|([+-])(\d\d)(?::?(\d\d))?(?::(\d\d))?)?)?$/i

/** Reads a time as databases, forms and JSON write it. Without an offset it is UTC. */
export function parseTime(text: string): Date | undefined {
  const [, day, time = '00:00', seconds = '', sign, hours = 0, minutes = 0, rest = 0] = TIME.exec(text) ?? []
  const date = new Date(`${day}T${time}${seconds}Z`)
  // JavaScript takes February 30 for a day in March.
  if (!day || date.getUTCDate() !== Number(day.slice(8))) return undefined
  const offset = (Number(hours) * 3600 + Number(minutes) * 60 + Number(rest)) * 1000
  return offset === 0 ? date : new Date(date.getTime() + (sign === '-' ? offset : -offset))
}

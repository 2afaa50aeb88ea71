interface Field {
  readonly name: string
  readonly min: number
  readonly max: number
  readonly words?: readonly string[]
}

const FIELDS: readonly Field[] = [
  { name: 'minute', min: 0, max: 59 },
  { name: 'hour', min: 0, max: 23 },
  { name: 'day of the month', min: 1, max: 31 },
  { name: 'month', min: 1, max: 12, words: 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ') },
  { name: 'day of the week', min: 0, max: 7, words: 'sun mon tue wed thu fri sat'.split(' ') },
]
const SHORTHANDS = ['@reboot', '@yearly', '@annually', '@monthly', '@weekly', '@daily', '@midnight', '@hourly']

/** Why cron would not take an expression, or undefined if it would. One bad line makes it refuse a whole crontab. */
export function faultInSchedule(expression: string): string | undefined {
  if (expression.startsWith('@')) {
    return SHORTHANDS.includes(expression) ? undefined : `the shorthands are ${SHORTHANDS.join(', ')}`
  }
  const parts = expression.split(' ')
  if (parts.length !== FIELDS.length) return `it needs 5 fields and has ${parts.length}`
  for (const [index, field] of FIELDS.entries()) {
    const wrong = parts[index]?.split(',').find((item) => !fits(item, field))
    if (wrong !== undefined) return `"${wrong}" is not valid as the ${field.name} (${field.min}-${field.max})`
  }
  return undefined
}

function fits(item: string, { min, max, words = [] }: Field): boolean {
  const [matched, from, to = from, step] = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(item.toLowerCase()) ?? []
  if (!matched || Number(step) < 1 || Number(step) > max + 1) return false
  if (from === undefined || to === undefined) return true
  if (step && !item.includes('-')) return false
  const numberOf = (text: string) =>
    words.includes(text) ? min + words.indexOf(text) : Number(/^\d+$/.exec(text)?.[0])
  return min <= numberOf(from) && numberOf(from) <= numberOf(to) && numberOf(to) <= max
}

/** A time as UTC text that sorts, and that equals what `CURRENT_TIMESTAMP` gives: `2024-05-01 12:00:00.250`. */
export function toSqlTime(date: Date): string {
  return date
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z$/, '')
}

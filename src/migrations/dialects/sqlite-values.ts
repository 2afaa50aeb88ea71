// SQLite keeps a value as it is when its column gets another type. Other databases convert it, or refuse.

const INTEGER = /^(small|big)?int(eger)?$/i
const DECIMAL = /^(?:decimal|numeric)\s*\(\s*\d+\s*,\s*(\d+)\s*\)$/i

export const isNumeric = (type: string): boolean =>
  INTEGER.test(type) || DECIMAL.test(type) || /^(float|double)$/i.test(type)

/** The SQL for a column's values in the form that its new type has, if it has a new type. */
export function converted(column: string, type = ''): string {
  const where = (test: string, value: string) => `case when ${test} then ${value} else ${column} end`
  const scale = INTEGER.test(type) ? '0' : DECIMAL.exec(type)?.[1]
  if (scale) return where(`typeof(${column}) = 'real'`, `round(${column}, ${scale})`)
  if (/^date$/i.test(type)) return where(`${column} like '____-__-__ %'`, `substr(${column}, 1, 10)`)
  if (/^(datetime|timestamp)\b/i.test(type)) return where(`${column} like '____-__-__'`, `${column} || ' 00:00:00'`)
  return column
}

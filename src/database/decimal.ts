const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i

/** A decimal in plain digits with at least `scale` places, never rounded, or `undefined` if `text` is no number. */
export function toDecimal(text: string, scale: number): string | undefined {
  const [, sign, whole = '', fraction = '', exponent = 0] = DECIMAL.exec(text) ?? []
  if (!whole && !fraction) return undefined
  const point = whole.length + Number(exponent)
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0')
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0'
  const after = digits.slice(Math.max(0, point)).replace(/0+$/, '').padEnd(scale, '0')
  return (sign === '-' && /[1-9]/.test(digits) ? '-' : '') + (after ? `${before}.${after}` : before)
}

/** A stored decimal with exactly `scale` places. SQLite stores a double, which is exact to 15 digits. */
export function readDecimal(stored: unknown, scale: number): string {
  if (typeof stored === 'number' && Math.abs(stored) < 10 ** (15 - scale)) return stored.toFixed(scale)
  return toDecimal(String(stored), scale) ?? String(stored)
}

/** A stored decimal as a whole number of its smallest unit. */
export function toUnits(stored: unknown, scale: number): bigint {
  const [whole, fraction = ''] = readDecimal(stored, scale).split('.')
  return BigInt(whole + fraction.slice(0, scale))
}

export function addDecimals(a: unknown, b: unknown): string | undefined {
  return toDecimal(`${toUnits(a, 40) + toUnits(b, 40)}e-40`, 0)
}

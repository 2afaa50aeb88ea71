import { toUnits } from '../../../database/decimal.ts'
import { INTEGER_BITS } from '../../../database/dialects/grammar.ts'
import { capitalize, words } from '../../../support/names.ts'
import type { Dictionary } from '../../../support/objects.ts'
import { type Field, parse } from './field.ts'

const EMAIL = /^[^\s@<>(),;:"]+@[^\s@<>(),;:".]+(\.[^\s@<>(),;:".]+)+$/u

/** Says what is wrong with a value that is of the right type. */
type Rule = (value: never, field: Field) => string | false | undefined

const lengthOf = (value: string | Buffer) => (typeof value === 'string' ? [...value].length : value.length)
const unitOf = (value: string | Buffer) => (typeof value === 'string' ? 'characters' : 'bytes')
const show = (bound: unknown) => (bound instanceof Date ? bound.toISOString() : String(bound))

function compare(value: number, bound: unknown, { type }: Field): number {
  if (type === 'decimal') return Number(toUnits(value, 40) - toUnits(bound, 40))
  return value < (bound as number) ? -1 : Number(value > (bound as number))
}

function within(value: number, field: Field, min: unknown, max: unknown): string | false {
  if (min !== undefined && compare(value, min, field) < 0) return `must be at least ${show(min)}`
  return max !== undefined && compare(value, max, field) > 0 && `must be at most ${show(max)}`
}

const RULES: Rule[] = [
  (value: unknown, { required }) => required && typeof value === 'string' && value.trim() === '' && 'is required',
  (value: number, field) => within(value, field, field.min ?? (field.unsigned ? 0 : undefined), field.max),
  (value: number, field) => {
    const bits = field.sqlType ? undefined : INTEGER_BITS[field.type]
    const size = bits && 2n ** BigInt(field.unsigned ? bits : bits - 1)
    return size ? within(value, field, -size, size - 1n) : false
  },
  (value: string, { type, precision = 0, scale = 0 }) => {
    if (type !== 'decimal') return false
    const [whole = '', fraction = ''] = value.replace(/^-?0?/, '').split('.')
    if (fraction.length > scale) return `must have at most ${scale} decimal places`
    return whole.length > precision - scale && `must have at most ${precision - scale} digits before the point`
  },
  (value: string, { minLength }) =>
    minLength !== undefined && lengthOf(value) < minLength && `must have at least ${minLength} ${unitOf(value)}`,
  (value: string, { maxLength = Infinity }) =>
    value.length > maxLength && lengthOf(value) > maxLength && `must have at most ${maxLength} ${unitOf(value)}`,
  (value: string, { email }) => email && !EMAIL.test(value) && 'must be an email address',
  (value: string, { url }) =>
    url && !(/^https?:\/\/\S+$/i.test(value) && URL.canParse(value)) && 'must be an http or https address',
  (value: string, { pattern }) => pattern && value.search(pattern) < 0 && 'is not in the right format',
  (value: string, { startsWith }) => startsWith && !value.startsWith(startsWith) && `must start with "${startsWith}"`,
  (value: string, { endsWith }) => endsWith && !value.endsWith(endsWith) && `must end with "${endsWith}"`,
  (value: unknown, { oneOf }) => oneOf && !oneOf.includes(value) && `must be one of: ${oneOf.join(', ')}`,
]

/** A sentence about a field, fit to show beside it in a form. */
const complaint = ({ property }: Field, problem: string): string =>
  `${capitalize(words(property).join(' '))} ${problem}.`

/** The first rule of a column that a value breaks, as a sentence. */
export function problemWith(field: Field, given: unknown): string | undefined {
  const value = parse(field, given)
  if (value === null || given === undefined) {
    return field.nullable && !field.required ? undefined : complaint(field, 'is required')
  }
  if (value === undefined) return complaint(field, `must be ${field.codec.expected}`)
  for (const rule of RULES) {
    const problem = rule(value as never, field)
    if (problem) return complaint(field, problem)
  }
  return undefined
}

/** The problems of some fields by property, or `undefined` if there are none. */
export function problemsWith(fields: readonly Field[], values: Dictionary): Dictionary<string> | undefined {
  let problems: Dictionary<string> | undefined
  for (const field of fields) {
    const problem = problemWith(field, values[field.property])
    if (problem) problems = { ...problems, [field.property]: problem }
  }
  return problems
}

import type { StandardSchemaV1 } from '@standard-schema/spec'
import { type Dictionary, own } from '../../../support/objects.ts'
import { QueryError } from '../errors.ts'
import type { Table } from '../mapping/table.ts'
import { type Field, initialValue, isJson } from './field.ts'
import { problemWith } from './rules.ts'

const isText = ({ type }: Field) => type === 'string' || type === 'text'
const hasDefault = (field: Field) => field.default !== undefined || field.defaultSql !== undefined

function isFillable(table: Table, field: Field): boolean {
  return (
    !table.key.includes(field) &&
    !field.readOnly &&
    (field.fillable ?? !(field.hidden || field.auto || field.generated))
  )
}

/** The fields that raw input may set: those named, or else every fillable one. */
export function fillableFields(table: Table, properties: readonly string[]): Field[] {
  if (properties.length === 0) return table.fields.filter((field) => isFillable(table, field))
  return properties.map((property) => {
    const field = table.field(property)
    if (isFillable(table, field)) return field
    const problem = `"${property}" of the model "${table.modelName}" cannot be filled from input.`
    throw new QueryError('E_NOT_FILLABLE', problem, 'Set it in code. A column that is no key can say `fillable: true`.')
  })
}

/** A column's field in raw input. A browser leaves out a box that is not ticked, so the Form helper lists its boxes. */
export function sentFor({ property, type }: Field, input: unknown): unknown {
  const sent = own(input, property)
  const isUnticked = sent === undefined && type === 'boolean' && [own(input, '_checkboxes')].flat().includes(property)
  return isUnticked ? 'false' : sent
}

/** What a form or a JSON client sent, as the value of a property. What cannot be read is kept, for the rules to report. */
export function fromInput(field: Field, sent: unknown): unknown {
  // A checkbox often follows a hidden field of the same name.
  const input = field.type === 'boolean' && Array.isArray(sent) ? sent.at(-1) : sent
  if (typeof input !== 'string') return input === null || field.conversion ? input : (field.codec.parse(input) ?? input)
  if (input.trim() === '') return blankValue(field)
  const text = field.type === 'text' ? input.replaceAll('\r\n', '\n') : input.trim()
  const value = field.codec.parse(isJson(field) ? parseJson(text) : text)
  if (value === undefined) return isJson(field) ? UNREADABLE : text
  return field.conversion ? field.conversion.fromDatabase(value) : value
}

function blankValue(field: Field): unknown {
  if (field.nullable || field.required) return null
  return isText(field) && field.required === false ? '' : (initialValue(field) ?? null)
}

// Text is a JSON value, so broken JSON needs a stand-in that no rule accepts.
const UNREADABLE = Symbol('unreadable JSON')

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

/** The rules of some columns as a Standard Schema for raw input. */
export function inputSchema(table: Table, properties: readonly string[]): StandardSchemaV1<unknown, Dictionary> {
  const fields = fillableFields(table, properties)
  const validate = (input: unknown): StandardSchemaV1.Result<Dictionary> => {
    const value: Dictionary = {}
    const issues: StandardSchemaV1.Issue[] = []
    for (const field of fields) {
      const sent = sentFor(field, input)
      // A form that is written by hand lists no boxes.
      const isUnticked = field.type === 'boolean' && (properties.length > 0 || !(hasDefault(field) || field.nullable))
      const read = sent === undefined ? (isUnticked ? fromInput(field, 'false') : undefined) : fromInput(field, sent)
      if (read === undefined && !field.required && (hasDefault(field) || field.nullable)) continue
      const message = problemWith(field, read)
      if (message) issues.push({ message, path: [field.property] })
      value[field.property] = read
    }
    return issues.length > 0 ? { issues } : { value }
  }
  return { '~standard': { version: 1, vendor: 'varve', validate } }
}

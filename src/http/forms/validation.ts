import type { StandardSchemaV1 } from '@standard-schema/spec'
import { VarveError } from '../../support/errors.ts'
import { type Dictionary, isPlainObject } from '../../support/objects.ts'
import { isPasswordName } from '../../support/secrets.ts'
import { HttpError } from '../http-error.ts'

/**
 * Input that was refused. A browser goes back to its form with each message by its field; other clients get 422.
 *
 * @example
 * throw new ValidationError({ email: 'This address is taken.' })
 */
export class ValidationError extends HttpError {
  /** The messages for each field, by dotted name. Those about the input as a whole are under `''`. */
  readonly errors: Readonly<Dictionary<readonly string[]>>

  constructor(errors: Readonly<Dictionary<string | readonly string[]>>) {
    super(422, 'Some of the input is not valid.')
    this.errors = Object.fromEntries(Object.entries(errors).map(([field, messages]) => [field, [messages].flat()]))
  }
}

export interface ValidateOptions {
  /** With `false`, the schema gets each text exactly as it was sent. */
  readonly tidy?: boolean
}

export async function validate<Schema extends StandardSchemaV1>(
  schema: Schema,
  input: unknown,
  options: ValidateOptions,
): Promise<StandardSchemaV1.InferOutput<Schema>> {
  if (!schema?.['~standard']) {
    throw new VarveError('E_SCHEMA_INVALID', 'validate() takes a Standard Schema, such as z.object({ ... }) from Zod.')
  }
  const result = await schema['~standard'].validate(hideOurs(options.tidy === false ? input : tidy(input, [])))
  if (!result.issues) return result.value

  const errors = new Map<string, string[]>()
  for (const { path = [], message } of result.issues) {
    const field = path.map((segment) => String(typeof segment === 'object' ? segment.key : segment)).join('.')
    errors.set(field, [...(errors.get(field) ?? []), message])
  }
  throw new ValidationError(Object.fromEntries(errors))
}

/** The fields that the Form helper adds. A schema finds them only if it asks by name. */
const OURS = ['_method', '_form', '_checkboxes']

function hideOurs(input: unknown): unknown {
  if (!isPlainObject(input)) return input
  const fields = { ...input }
  for (const name of OURS) if (Object.hasOwn(fields, name)) Object.defineProperty(fields, name, { enumerable: false })
  return fields
}

/** Undoes what keyboards and browsers add to text unasked. Passwords are left as they are. */
function tidy(value: unknown, path: readonly string[]): unknown {
  if (Array.isArray(value)) return value.map((item, index) => tidy(item, [...path, String(index)]))
  if (isPlainObject(value)) {
    return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, tidy(inner, [...path, name])]))
  }
  if (typeof value !== 'string' || path.some(isPasswordName)) return value
  // PostgreSQL cannot store this character at all.
  if (value.includes('\0')) throw new ValidationError({ [path.join('.')]: 'This holds a NUL character.' })
  const text = value.replace(/\r\n?/g, '\n').normalize().trimEnd()
  // The first of several lines may be indented on purpose.
  return text.includes('\n') ? text : text.trimStart()
}

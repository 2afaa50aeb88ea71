import { toSqlTime } from '../../../database/datetime.ts'
import type { Grammar } from '../../../database/dialects/grammar.ts'
import { suggest } from '../../../support/errors.ts'
import { type Dictionary, own } from '../../../support/objects.ts'
import { QueryError } from '../errors.ts'
import type { Compiled } from './compile.ts'

type Scalar = string | number | bigint | boolean | Date | Uint8Array | null

/** The values of `:name` in raw SQL. An array becomes a list, for `in (:name)`. */
export type Parameters = Readonly<Dictionary<Scalar | readonly Scalar[]>>

const tokens = (text: string) => new RegExp(`${text}|"[^"]*"|\`[^\`]*\`|--.*|/\\*[^]*?\\*/|::|:([a-z_]\\w*)|\\?`, 'gi')
const STANDARD = tokens("'[^']*'")
const WITH_BACKSLASHES = tokens("'(?:[^'\\\\]|\\\\[^])*'")

/** Puts placeholders where `:name` stands outside quotes and comments. */
export function compileRaw(text: string, parameters: Parameters, grammar: Grammar): Compiled {
  if (Array.isArray(parameters)) {
    throw new QueryError('E_QUERY_INVALID', 'The parameters of raw SQL are named.', 'Write :id, and give { id }.')
  }
  const bindings: unknown[] = []
  const sql = text.replace(
    grammar.backslashEscapes ? WITH_BACKSLASHES : STANDARD,
    (token, name: string | undefined, at: number) => {
      if (/^(--|\/\*[^!+])/.test(token)) return ' '
      if (!name) return token.replaceAll('?', grammar.questionMark)
      const given = own(parameters, name)
      if (given === undefined) {
        const hint = suggest(
          name,
          Object.keys(parameters).filter((key) => key !== name),
        )
        throw new QueryError('E_QUERY_INVALID', `The SQL has the parameter ":${name}", which has no value.`, hint)
      }
      const values: unknown[] = Array.isArray(given) ? given : [given]
      // SQL has no empty list, and `not in (null)` would match nothing where everything is meant.
      if (values.length === 0 && /\bnot\s+in\s*\(\s*$/i.test(text.slice(0, at))) {
        throw new QueryError(
          'E_QUERY_INVALID',
          `The list ":${name}" is empty.`,
          'Leave the `not in` out for an empty list.',
        )
      }
      for (const value of values) bindings.push(toBinding(name, value, grammar))
      return values.map(() => '?').join(', ') || 'null'
    },
  )
  return { sql, bindings }
}

function toBinding(name: string, value: unknown, grammar: Grammar): unknown {
  if (value instanceof Date) return grammar.bind(toSqlTime(value), { type: 'datetime', nullable: false })
  if (value instanceof Uint8Array) return Buffer.from(value)
  if (typeof value === 'boolean') return Number(value)
  if (value === null || ['string', 'number', 'bigint'].includes(typeof value)) return value
  throw new QueryError('E_QUERY_INVALID', `The parameter ":${name}" is ${typeof value}, which SQL has no value for.`)
}

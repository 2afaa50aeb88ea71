import type { Naming, NamingScheme } from '../../../database/config.ts'
import { suggest, VarveError } from '../../../support/errors.ts'
import { camelCase, pascalCase, snakeCase } from '../../../support/names.ts'
import { own } from '../../../support/objects.ts'
import { requirePackage } from '../../../support/packages.ts'

const STYLES = { snake_case: snakeCase, camelCase, PascalCase: pascalCase }

export const inflector = (): typeof import('pluralize') => requirePackage('pluralize')

/** In a named style, a table is the plural of its model. */
export function resolveNaming(naming: Naming = 'snake_case'): Required<NamingScheme> {
  if (typeof naming !== 'string') return { ...resolveNaming(), ...naming }
  const style = own(STYLES, naming) as typeof snakeCase | undefined
  if (style)
    return { column: style, table: (model) => style(inflector().plural(snakeCase(model).replaceAll('_', ' '))) }
  throw new VarveError('E_TABLE_INVALID', `"${naming}" is not a naming scheme.`, {
    hint: suggest(naming, Object.keys(STYLES)),
  })
}

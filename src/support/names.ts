/** The words of a name in any style: `InvoiceLine`, `invoice_line`, `HTTPStatus`, `db/Migrate`. */
export function words(name: string): string[] {
  return name
    .replace(/([\p{Ll}\p{N}])(\p{Lu})/gu, '$1 $2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\p{M}\p{N}]+/u)
    .filter(Boolean)
}

export const capitalize = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1)
export const pascalCase = (name: string): string => words(name).map(capitalize).join('')
export const camelCase = (name: string): string => pascalCase(name).replace(/^./u, (first) => first.toLowerCase())
export const snakeCase = (name: string): string => words(name).join('_')
export const kebabCase = (name: string): string => words(name).join('-')

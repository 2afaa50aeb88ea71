import { routeLines } from './controller-source.ts'
import type { Resource } from './resource.ts'

const BLANK = "import type { App } from 'varve'\n\nexport default (app: App) => {\n}\n"
const OPENING = /^export default (?:async )?(?:function ?\w* ?)?\(?(\w+)[^\n{]*\{[ \t]*(\n|(?=\}))/m

/** A routes file with the routes that it lacks, or nothing if its function does not open in a usual way. */
export function withRoutes(resources: readonly Resource[], source = BLANK): string | undefined {
  const lacking = resources.filter(({ controller }) => !new RegExp(`['"]${controller}:index['"]`).test(source))
  const [opening, app = '', newline] = OPENING.exec(source) ?? []
  if (lacking.length === 0) return source
  if (!opening) return undefined
  const groups = lacking.map((resource) =>
    routeLines(resource, app)
      .map((line) => `  ${line}\n`)
      .join(''),
  )
  const added = `${newline ? '' : '\n'}${groups.join('\n')}${source.includes(`${opening}}`) ? '' : '\n'}`
  return source.replace(opening, () => opening + added)
}

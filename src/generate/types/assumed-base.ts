import { join } from 'node:path'
import { FRAMEWORK_ROOT } from '../../support/paths.ts'
import type { Draft } from './draft.ts'

/** A file that says `override((Base) => ...)`, with the types of the class beneath it and of its stand-in. */
export interface Unannotated {
  readonly resource: string
  readonly source: string
  readonly lower: string
  readonly exact: string
}

/**
 * An editor shows the file itself and not its stand-in, so one type of `Base` has to serve every such file. A member
 * gets its real type where the files leave no doubt whose it is, and every other member is allowed.
 */
export function assumeBase(draft: Draft, files: readonly Unannotated[]): void {
  const used = files.flatMap(({ source }) => [...source.matchAll(/\b(?:this|super)\.(\w+)/g)].map(([, name]) => name))
  const members = [...new Set(used)].flatMap((name) => {
    const matching = (pattern: string) => files.filter(({ source }) => new RegExp(pattern, 'm').test(source))
    const definers = matching(String.raw`(?:^|[{};]|\basync|\bget|\boverride)\s*${name}\s*[(<=]`)
    const users = matching(String.raw`\b(?:this|super)\.${name}\b`)
    const [first] = users as [Unannotated]
    if ([...users, ...definers].some(({ resource }) => resource !== first.resource)) return []
    if (definers.length === 0) return `  ${name}: Member<${users.at(-1)?.exact}, '${name}'>\n`
    const [caller] = matching(String.raw`\bsuper\.${name}\(`)
    return caller ? `  ${name}(...args: any[]): Returned<Member<${caller.lower}, '${name}'>>\n` : []
  })
  const app = members.some((member) => member.startsWith('  app:')) ? '' : '  app: varve.RequestApp\n'

  draft.statement(`interface AssumedMembers {\n${members.join('')}${app}  [member: string]: any\n}
interface AssumedBase {
  new (app: any): AssumedMembers & varve.Models
  with(definition: { hooks?: Record<string, (this: AssumedMembers, ...args: any[]) => unknown>; entity?: Function | ((Base: any) => unknown); [part: string]: unknown }): AssumedBase
  defaults: Record<string, any>
}
declare module ${draft.specifier(join(FRAMEWORK_ROOT, 'src/bundles/override.js'))} {
  interface Unannotated { Base: AssumedBase }
}`)
}

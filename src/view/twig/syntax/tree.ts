import { suggest } from '../../../support/errors.ts'
import { Fault } from '../../faults.ts'
import { twigJs } from '../twig-js.ts'
import { type Piece, splitTemplate } from './pieces.ts'
import { Tokens } from './tokens.ts'

export interface Tag {
  readonly name: string
  readonly line: number
  /** What follows the name. */
  readonly tokens: Tokens
  readonly body: Node[]
  /** The `elseif`, `else` or `case` tags that continue this one. */
  readonly branches: Tag[]
}

export type Node = Tag | Piece

/** The tags that have a body, and the tags that may divide it. */
const PAIRED = new Map<string, string[]>([
  ['if', ['elseif', 'else']],
  ['for', ['else']],
  ['switch', ['case', 'default']],
  ...'apply autoescape block embed filter macro set spaceless with'
    .split(' ')
    .map((name) => [name, []] as [string, []]),
])
const SINGLE = ['deprecated', 'do', 'extends', 'flush', 'from', 'import', 'include', 'types', 'use']
const CLOSERS = [...PAIRED.keys()].map((name) => `end${name}`)
const DIVIDERS = [...PAIRED.values()].flat()
const NAMES = [...PAIRED.keys(), ...SINGLE, ...CLOSERS, ...DIVIDERS, 'verbatim']

// twig.js nests tags by their role. Its own patterns for what is inside a tag refuse too much of the language.
const ROLES = {
  single: { open: true, next: [] },
  opener: { open: true, next: ['divider', 'closer'] },
  divider: { open: false, next: ['divider', 'closer'] },
  closer: { open: false, next: [] },
}

interface TreeToken {
  readonly type: keyof typeof ROLES
  readonly tag: Tag
  readonly output?: Branch[]
}
type Branch = Piece | { readonly token: TreeToken }

function hasBody({ name, tokens }: Tag): boolean {
  if (name === 'set' || name === 'block') return tokens.peek(1).type === 'end'
  return PAIRED.has(name)
}

/** Finds a tag's role among the tags that are open. twig.js would refuse a misplaced one without saying where. */
function roleOf(tag: Tag, open: Tag[]): TreeToken['type'] {
  const { name, line, tokens } = tag
  if (!NAMES.includes(name))
    throw new Fault(`Unknown tag "${name}".`, suggest(name.replace('elif', 'elseif'), NAMES), line)
  if (hasBody(tag)) {
    open.push(tag)
    return 'opener'
  }
  if (PAIRED.has(name) || SINGLE.includes(name)) return 'single'
  const parent = open.at(-1)
  if (parent && name === `end${parent.name}`) {
    if (parent.name === 'block' || parent.name === 'macro') tokens.accept(parent.tokens.peek().text)
    tokens.finish()
    open.pop()
    return 'closer'
  }
  const isComplete = ['else', 'default'].includes(parent?.branches.at(-1)?.name ?? '')
  if (parent && PAIRED.get(parent.name)?.includes(name) && !isComplete) {
    parent.branches.push(tag)
    return 'divider'
  }
  const hint = parent && `The "${parent.name}" of line ${parent.line} needs {% end${parent.name} %}.`
  throw new Fault(`Unexpected tag "${name}".`, hint, line)
}

function toNodes(branches: Branch[]): Node[] {
  return branches.flatMap((branch): Node[] => {
    if (!('token' in branch)) return [branch]
    const { type, tag, output = [] } = branch.token
    for (const node of toNodes(output)) tag.body.push(node)
    return type === 'divider' ? [] : [tag]
  })
}

/** The token tree of a template. */
export function parseTemplate(source: string): Node[] {
  const open: Tag[] = []
  const pieces = splitTemplate(source).map((piece) => {
    if (piece.type !== 'logic') return piece
    const tokens = new Tokens(piece.text, piece.line)
    const tag = { name: tokens.name(), line: piece.line, tokens, body: [], branches: [] }
    return { type: 'logic', parsed: { type: roleOf(tag, open), tag } }
  })
  const unclosed = open.pop()
  if (unclosed) throw new Fault(`"${unclosed.name}" is never closed.`, `Add {% end${unclosed.name} %}.`, unclosed.line)

  const twig = twigJs()
  twig.logic.handler = ROLES
  twig.logic.compile = ({ parsed }: { parsed: TreeToken }) => parsed
  twig.expression.compile = () => {}
  return toNodes(twig.compile.call({ options: { rethrow: true } }, pieces) as Branch[])
}

import { existsSync, readFileSync } from 'node:fs'
import { basename, dirname, extname, join } from 'node:path'
import { CLASS_KIND_NAMES, type ClassKind } from '../../bundles/kinds.ts'
import type { Layer } from '../../bundles/layers.ts'
import { SOURCES } from '../../bundles/sources.ts'
import type { Application } from '../../container/services.ts'
import { isInstalled } from '../../support/paths.ts'
import { inside, masked, parses } from '../source-text.ts'
import { assumeBase, type Unannotated } from './assumed-base.ts'
import { type Draft, quote, specifier } from './draft.ts'

const OVERRIDE = /\boverride\s*[(<]/
const UNANNOTATED = /\boverride\s*\(\s*(?:function\s*\w*\s*)?(?:\(\s*[\w$]+\s*,?\s*\)|[\w$]+\s*=>)/
const INTERFACES: Partial<Record<ClassKind, string>> = { models: 'Models', helpers: 'Helpers' }

/** Types each model and helper by its winning layer, and each layer's `Base` by the one beneath. */
export function declareClasses(app: Application, draft: Draft): void {
  const { layers, stack } = app[SOURCES]
  const unannotated: Unannotated[] = []
  const beneath: string[] = []
  for (const kind of CLASS_KIND_NAMES) {
    for (const name of layers.names(kind)) {
      const [lowest, ...above] = layers.stack(kind, name) as [Layer, ...Layer[]]
      let type = draft.defaultOf(lowest.file)
      for (const [index, layer] of above.entries()) {
        for (const bundle of new Set([layer.bundle, stack.get(layer.bundle).ownAlias])) {
          beneath.push(`  ${quote(keyOf({ ...layer, bundle }))}: ${type}\n`)
        }
        type = typeOver(draft, layer, index === 0, unannotated)
      }
      if (INTERFACES[kind]) draft.member(INTERFACES[kind], `${quote(name)}: Instance<${type}>`)
    }
  }
  draft.statement(`export interface ClassesBeneath {\n${beneath.join('')}}`)
  assumeBase(draft, unannotated)
}

const keyOf = ({ bundle, kind, name }: Layer) => `${bundle}/${kind}/${name}`

/** The type of a layer that has others beneath it. */
function typeOver(draft: Draft, layer: Layer, isSecond: boolean, unannotated: Unannotated[]): string {
  const file = draft.sourceOf(layer.file)
  const source = readFileSync(file, 'utf8')
  const lower = `ClassesBeneath[${quote(keyOf(layer))}]`
  const own = draft.defaultOf(file)
  const isBuilt = existsSync(file.replace(/\.(m?)js$/, '.d.$1ts')) && file.endsWith('js')

  if (UNANNOTATED.test(masked(source)) && !isBuilt) {
    const exact = draft.defaultOf(writeStandIn(draft, { ...layer, file }))
    unannotated.push({ resource: `${layer.kind}/${layer.name}`, source, lower, exact })
    return exact
  }
  if (!OVERRIDE.test(masked(source))) {
    if (!isInstalled(file)) writeFitCheck(draft, { ...layer, file }, source)
    return own
  }
  // Its `Base` was typed elsewhere, by a class that may know nothing of the layers between.
  return !isBuilt && (isSecond || /\bBeneath\s*</.test(source)) ? own : `Stacked<${own}, ${lower}>`
}

/** A copy of the file that gets its `override` from a module of its own, which does know what lies beneath. */
function writeStandIn(draft: Draft, layer: Layer): string {
  const name = `stand-ins/${keyOf(layer)}`
  draft.file(
    `${name}.varve.d.ts`,
    `export * from 'varve'
type Base = import('varve').Beneath<${quote(keyOf(layer))}>
export declare function override<Result extends Base>(build: (Base: Base) => Result): Result\n`,
  )
  const source = draft.moved(layer.file, name).replace(/(\bfrom\s*)(['"])varve\2/g, `$1'./${basename(name)}.varve.js'`)
  return draft.file(name + extname(layer.file), withClassStatement(source), { original: layer.file, replaces: true })
}

/**
 * `=> class extends Base {}` as a block that declares the class and returns it. The compiler checks a class expression
 * while it infers the file's type, which is circular for a model whose relations lead back to it.
 */
function withClassStatement(source: string): string {
  const match = /\b(override\s*)\([^=]*=>\s*(class(?:\s+(\w+))?)(?=\s+extends\b)/.exec(masked(source))
  if (!match) return source
  const [head, callee = '', keyword = '', name = 'Overriding'] = match
  const open = match.index + callee.length
  const body = match.index + head.length
  const end = open + 1 + (inside(source, open) ?? '').replace(/,?\s*$/, '').length
  const edited = `${source.slice(0, body - keyword.length)}{ class ${name}${source.slice(body, end)}; return ${name} }${source.slice(end)}`
  return parses(edited) ? edited : source
}

/** One assignment, on the line where the class is exported, that compiles if the class can take the other's place. */
function writeFitCheck(draft: Draft, layer: Layer, source: string): void {
  const name = `fits/${keyOf(layer)}.ts`
  const folder = dirname(join(draft.folder, name))
  const blankLines = source.slice(0, Math.max(0, source.search(/^[ \t]*export default\b/m))).replace(/[^\n]/g, '')
  const types = `import(${specifier(folder, join(draft.folder, 'types.js'))})`
  const replaced = `${types}.Public<${types}.Instance<import('varve').Beneath<${quote(keyOf(layer))}>>>`
  const own = `${types}.Instance<typeof import(${specifier(folder, layer.file)}).default>`
  const check = `export const fits = (own: ${own}): TheClassItReplaces => own\n`
  const content = `${blankLines}${check}interface TheClassItReplaces extends Replaced {}\ntype Replaced = ${replaced}\n`
  draft.file(name, content, { original: layer.file, replaces: false })
}

import { suggest } from '../../../support/errors.ts'
import { own } from '../../../support/objects.ts'
import { Fault } from '../../faults.ts'
import { FILTERS, FUNCTIONS, PARAMETERS, TESTS } from '../library/index.ts'
import type { Argument, Expression, Of } from '../syntax/nodes.ts'
import { contextOf, isStrict, property, quote, type Scope, strategyOf } from './scope.ts'

type Call = Of<'function' | 'filter' | 'test'>
type Macro = { template: string; name: string }

/** Functions that need to know where they are called. */
const INTRINSICS: Record<string, (args: string[], scope: Scope) => string> = {
  attribute: ([object, key, args], scope) =>
    args
      ? `callMethod(${object},${key},toValues(${args}),${isStrict(scope)})`
      : `attribute(${object},${key},${isStrict(scope)})`,
  block: ([name, template], scope) => `new Markup(r.block(${chainOf(template)},toText(${name}),${contextOf(scope)}))`,
  include: ([name, variables, inherit, optional], scope) =>
    `r.included(T.load(${name},isTrue(${optional})),` +
    `r.context(isTrue(${inherit}??true)?${contextOf(scope)}:undefined,${variables}))`,
  parent(_, scope) {
    if (!scope.block) throw new Fault('parent() can only be called inside a block.')
    return `new Markup(r.parentBlock(t,b,${quote(scope.block)},${contextOf(scope)}))`
  },
  source: ([name, optional]) => `new Markup(T.source(${name},isTrue(${optional})))`,
}

const compile = (node: Expression, scope: Scope) => scope.module.compileExpression(node, scope)
const chainOf = (template: string | undefined) => (template ? `[T.load(${template})]` : 'b')

/** What stands here for the functions that Symfony adds to Twig. */
const COUNTERPARTS = { asset: 'this.asset', path: 'this.url', url: 'this.url', render: 'this.cell' }

function unknown({ kind, name, line }: Call, names: string[]): Fault {
  const counterpart = kind === 'function' && own(COUNTERPARTS, name)
  return new Fault(`Unknown ${kind} "${name}".`, counterpart ? `Use ${counterpart}().` : suggest(name, names), line)
}

function splitArguments(args: Argument[], scope: Scope): { listed: string[]; named: string | undefined } {
  const named = args.flatMap(({ name, value }) => (name ? [`${property(name)}:${compile(value, scope)}`] : []))
  const listed = args.flatMap(({ name, value }) => (name ? [] : [compile(value, scope)]))
  return { listed, named: named.length > 0 ? `{${named}}` : undefined }
}

/** Arguments for the application's code, whose parameter names are unknown: named ones come last, as one object. */
export function argumentList(args: Argument[], scope: Scope): string[] {
  const { listed, named } = splitArguments(args, scope)
  return named ? [...listed, named] : listed
}

/** Arguments for something built in, with the named ones in their places. */
function placeArguments(call: Call, scope: Scope): string[] {
  const signatures = call.kind === 'filter' ? PARAMETERS.filters : PARAMETERS.functions
  const parameters = (own(signatures, call.name) as string | undefined)?.split(' ') ?? []
  const placed: string[] = []
  for (const [position, { name, value }] of call.args.entries()) {
    const index = name ? parameters.indexOf(name) : position
    if (name && index < 0) {
      throw new Fault(`"${call.name}" has no argument "${name}".`, suggest(name, parameters), call.line)
    }
    if (placed[index]) throw new Fault(`"${call.name}" is given "${parameters[index]}" twice.`, undefined, call.line)
    placed[index] = compile(value, scope)
  }
  return Array.from(placed, (code) => code ?? 'undefined')
}

/** The macro that an expression such as `forms.input` or `input()` names, if it names one. */
export function macroOf(node: Expression, scope: Scope): Macro | undefined {
  if (node.kind === 'function' || node.kind === 'variable') {
    const found = scope.imports.get(`${node.name}()`)
    return found?.macro ? { template: found.template, name: quote(found.macro) } : undefined
  }
  if (node.kind !== 'attribute' || node.object.kind !== 'variable') return undefined
  const { name } = node.object
  const found = name === '_self' ? { template: 'T' } : scope.imports.get(name)
  if (!found || (scope.locals.has(name) && !node.args)) return undefined
  return { template: found.template, name: `toText(${compile(node.key, scope)})` }
}

export function compileMacroCall({ template, name }: Macro, args: Argument[], scope: Scope): string {
  const { listed, named } = splitArguments(args, scope)
  return `r.macro(${template},${name},c,[${listed}],${named})`
}

export function compileFunction(call: Of<'function'>, scope: Scope): string {
  const { name, args } = call
  const { functions } = scope.module.settings
  const macro = macroOf(call, scope)
  if (macro) return compileMacroCall(macro, args, scope)
  if (functions.includes(name)) return `host.functions[${quote(name)}](${argumentList(args, scope)})`
  const intrinsic = own(INTRINSICS, name) as (typeof INTRINSICS)[string] | undefined
  if (intrinsic) return intrinsic(placeArguments(call, scope), scope)
  if (!own(FUNCTIONS, name)) {
    throw unknown(call, [...functions, ...scope.imports.keys(), ...Object.keys({ ...INTRINSICS, ...FUNCTIONS })])
  }
  const placed = name === 'dump' && args.length === 0 ? [contextOf(scope)] : placeArguments(call, scope)
  return `functions[${quote(name)}].call(r,${placed})`
}

export function compileFilter(call: Of<'filter'>, scope: Scope): string {
  const { name, args } = call
  const { filters } = scope.module.settings
  const value = compile(call.value, name === 'default' ? { ...scope, lenient: true } : scope)
  if (filters.includes(name)) return `host.filters[${quote(name)}](${value},${argumentList(args, scope)})`
  if (name === 'escape' || name === 'e') {
    return `escapeValue(${value},${placeArguments(call, scope)[0]},r.format,${strategyOf(scope)})`
  }
  if (!own(FILTERS, name)) throw unknown(call, [...filters, ...Object.keys(FILTERS), 'escape'])
  return `filters[${quote(name)}].call(r,${value},${placeArguments(call, scope)})`
}

export function compileTest(call: Of<'test'>, scope: Scope): string {
  if (call.name === 'defined') return compileDefined(call.value, { ...scope, lenient: true })
  if (!own(TESTS, call.name)) throw unknown(call, [...Object.keys(TESTS), 'defined'])
  return `tests[${quote(call.name)}](${compile(call.value, scope)},${argumentList(call.args, scope)})`
}

function compileDefined(node: Expression, scope: Scope): string {
  const macro = macroOf(node, scope)
  if (macro) return `(${macro.template}.findMacro(${macro.name},c,r)!==undefined)`
  if (node.kind === 'attribute') return `hasAttribute(${compile(node.object, scope)},${compile(node.key, scope)})`
  if (node.kind === 'function' && (node.name === 'block' || node.name === 'attribute')) {
    const [first, second] = placeArguments(node, scope)
    if (node.name === 'attribute') return `hasAttribute(${first},${second})`
    return `(r.findBlock(${chainOf(second)},toText(${first}),c)!==undefined)`
  }
  return `(${compile(node, scope)}!==undefined)`
}

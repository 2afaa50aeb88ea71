import { existsSync, readFileSync, statSync } from 'node:fs'
import { dirname, extname, join } from 'node:path'
import type { Layer } from '../../bundles/layers.ts'
import { SOURCES } from '../../bundles/sources.ts'
import type { Application } from '../../container/services.ts'
import { listFiles } from '../../support/paths.ts'
import { parses } from '../source-text.ts'
import { type Draft, quote, specifier } from './draft.ts'

const METHOD =
  /(?<=^|[{};])\s*(?:(?:override|private|protected|public|async)\s+)*(?!(?:if|for|while|switch|catch)\b)#?\w+\s*(\([^()]*\))\s*(?::[^{;=]+)?\{/gm

const CATCHERS = `import type { App, RequestApp } from 'varve'
export declare function service<Service>(create: (app: App) => Service, options?: unknown): { '~service': Service }
export declare function scoped<Service>(create: (app: RequestApp) => Service, options?: unknown): { '~service': Service }
export declare function value<Service>(value: Service): { '~service': Service }
export { service as factory }
`

/** Types each service that nobody has declared by what its winning registration makes, or else as `unknown`. */
export function declareServices(app: Application, draft: Draft): void {
  const { layers } = app[SOURCES]
  const declared = includeDeclarations(app, draft)
  for (const [index, name] of layers.names('services').entries()) {
    const stack = layers.stack('services', name).filter((layer) => !layer.builds)
    const winner = stack.at(-1)
    if (!winner || stack[0]?.bundle === 'core' || declared.has(name)) continue

    const isScoped = app.container.getRegistration(name)?.lifetime === 'SCOPED'
    let file: string | undefined
    for (const from of filesBehind(app, winner)) file ??= writeProbe(draft, from, name, `services/${index}`)
    const type = file ? `Registered<${draft.defaultOf(file)}>` : 'unknown'
    draft.member(isScoped ? 'RequestServices' : 'Services', `readonly ${quote(name)}: ${type}`)
  }
}

/** Brings in the bundles' own `declare module 'varve'`, and gives the names of the services in them. */
function includeDeclarations(app: Application, draft: Draft): Set<string> {
  const names = new Set<string>()
  for (const { path } of app[SOURCES].stack.entries) {
    for (const name of listFiles(path).filter((file) => /\.m?ts$/.test(file) && !file.includes('node_modules/'))) {
      const file = join(path, name).replace(/\.d\.(m?)ts$/, '.$1js')
      const source = readFileSync(join(path, name), 'utf8')
      if (!/declare module ['"]varve['"]/.test(source)) continue
      draft.statement(`import ${draft.specifier(file)}`)
      for (const [, body = ''] of source.matchAll(/interface (?:Request)?Services\s*\{((?:[^{}]|\{[^{}]*\})*)/g)) {
        const members = body.replace(/\{[^{}]*\}|\([^()]*\)/g, '').matchAll(/([\w$.-]+)['"]?\??\s*:/g)
        for (const [, member = ''] of members) names.add(member)
      }
    }
  }
  return names
}

/** The file that is credited with a service. A provider that builds on others may have it from one of theirs. */
function filesBehind(app: Application, { file }: Layer): string[] {
  const { layers } = app[SOURCES]
  const provider = layers.all('providers').find((layer) => layer.file === file)
  const files = provider ? layers.stack('providers', provider.name).map((layer) => layer.file) : [file]
  const isFile = (path: string) => existsSync(path) && statSync(path).isFile()
  return files.filter(isFile).reverse()
}

/**
 * A copy of a class in which the method that registers the service returns it instead, so that the compiler infers its
 * type with every local name in reach. A copy that misses its aim returns nothing of the kind, which gives `unknown`.
 */
function writeProbe(draft: Draft, layerFile: string, service: string, stem: string): string | undefined {
  const original = draft.sourceOf(layerFile)
  const name = `${stem}${extname(original)}`
  const source = draft.moved(original, name)
  const literal = service.replace(/[^\w]/g, '\\$&')
  const call = new RegExp(
    String.raw`(?:this\.)?\bapp\.(service|scoped|factory|value)(<[^\n]*?>)?\(\s*['"]${literal}['"]\s*,`,
    'g',
  )
  const calls = [...source.matchAll(call)]
  const method = [...source.slice(0, calls[0]?.index).matchAll(METHOD)].at(-1)
  if (!method || calls.length === 0) return undefined

  const body = source.slice(method.index + method[0].length).replace(call, 'return catchers.$1$2(')
  // A class with private members equals no copy of itself, so those that others can import come from the original.
  const classes: string[] = []
  const code = `${source.slice(0, method.index)}\nasync '~register'${method[1]} {${body}`.replace(
    /\bexport class (\w+)/gm,
    (_, exported) => `class Copy${classes.push(exported)}`,
  )
  const imports = `import { ${classes} } from ${specifier(dirname(join(draft.folder, name)), original)}`
  if (!parses(code)) return undefined
  draft.file('services/catchers.d.ts', CATCHERS)
  return draft.file(name, `// @ts-nocheck\nimport * as catchers from './catchers.js'\n${imports}\n${code}`)
}

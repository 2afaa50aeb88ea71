import { resolve, sep } from 'node:path'
import { definitionOf } from '../bundles/component.ts'
import { CLASS_KIND_NAMES, CLASS_KINDS, type ClassKind, FILE_KINDS, type Kind } from '../bundles/kinds.ts'
import type { Layer } from '../bundles/layers.ts'
import { SOURCES } from '../bundles/sources.ts'
import { commandsOf } from '../console/catalogue.ts'
import type { Application } from '../container/services.ts'
import { Pattern } from '../http/routing/pattern.ts'
import { describeTarget, type RouteInfo } from '../http/routing/route.ts'
import { suggest, VarveError } from '../support/errors.ts'
import type { TemplateFile } from '../view/engine.ts'
import { RENDERER } from '../view/renderer.ts'
import { extensionOf } from '../view/templates.ts'
import { explainConfig, leafKeys } from './config.ts'
import { type FatedLayer, type Resource, withFates } from './resource.ts'
import { referencesOf } from './template-references.ts'

/** Everything that a name can mean: a template, class, command, route, config key, service or asset. */
export async function explain(app: Application, given: string): Promise<Resource[]> {
  const name = withinBundle(app, given)
  const classes = await Promise.all(CLASS_KIND_NAMES.map((kind) => explainClass(app, kind, name)))
  const found = [
    ...explainTemplates(app, name),
    ...classes,
    ...explainRoutes(app, name),
    ...explainConfig(app, name.replace(/^config\/([^.]+).*/, '$1')),
    explainService(app, name),
    explainAsset(app, name),
  ].filter((resource) => resource.layers.length > 0)
  if (found.length > 0) return found
  // A task is named without its slash.
  const task = explainRoutes(app, `GET /${name}`).filter((route) => route.name === `GET /${name}`)
  if (task.length > 0) return task
  if (leafKeys(app.config.all()).includes(name)) throw new VarveError('E_USAGE', `The config key ${name} has no value.`)

  const problem = `No template, class, route, config key, service or asset is called "${name}".`
  throw new VarveError('E_USAGE', problem, { hint: suggest(name, everyName(app)) })
}

/** `@blog/layouts/default`, and the path of a bundle's file, stand for the name that the file has in every bundle. */
function withinBundle(app: Application, given: string): string {
  const file = resolve(app.pathBase, given)
  const holder = app[SOURCES].stack.entries.findLast(({ path }) => path !== app.pathBase && file.startsWith(path + sep))
  return holder ? file.slice(holder.path.length + 1).replaceAll(sep, '/') : given.replace(/^@[^/]+\//, '')
}

/** An action takes the latest template in any language, while a layout or partial has a stack for each. */
function explainTemplates(app: Application, given: string): Resource[] {
  const { layers } = app[SOURCES]
  const { templates } = app.view[RENDERER].engines
  const path = given.replace(/^templates\//, '')
  const name = layers.stack('templates', path).length > 0 ? path : (FILE_KINDS.templates.nameOf(path) as string)
  const stack = layers.stack('templates', name)

  const explainFrom = (winner: TemplateFile | undefined, among: readonly Layer[]) => {
    const used = new Set(winner ? [winner] : [])
    for (const template of used) {
      const referenced = referencesOf(template).map((reference) => templates.find(reference.name, template))
      for (const other of referenced) if (other?.name === template.name) used.add(other)
    }
    const isWinner = (layer: Layer) => Number(layer.file === winner?.file)
    const ordered = among.toSorted((a, b) => isWinner(a) - isWinner(b))
    return resource(
      app,
      'templates',
      name,
      withFates(ordered, (layer) => used.has(templates.fileOf(layer))),
    )
  }

  const winner = templates.find(path)
  const languages = [...new Set([winner ?? [], stack].flat().map(extensionOf))]
  if (languages.length < 2 || name.startsWith('controllers/')) return [explainFrom(templates.find(name), stack)]
  return languages.slice(0, name === path ? undefined : 1).map((language) => {
    const own = stack.filter((layer) => extensionOf(layer) === language)
    return { ...explainFrom(templates.find(`${name}.${language}`), own), result: `for .${language} templates` }
  })
}

async function explainClass(app: Application, kind: ClassKind, given: string): Promise<Resource> {
  const { layers, classes } = app[SOURCES]
  const { folder, nameOf } = CLASS_KINDS[kind]
  const path = given.replace(new RegExp(`^(${folder}|${kind})/`), '')
  const command = kind === 'commands' ? commandsOf(app).get(given) : undefined
  const keyed = kind === 'middlewares' ? app.config.get(`app.middlewares.route.${given}`) : undefined
  const reference = typeof keyed === 'string' ? keyed : path
  const name = command ?? nameOf(reference) ?? nameOf(`${reference}.ts`) ?? reference

  const stack = layers.stack(kind, name)
  const sources = stack.length > 0 ? definitionOf((await classes.load(kind, name)).prototype).sources : []
  return resource(
    app,
    kind,
    name,
    withFates(stack, (layer) => sources.some(({ file }) => file === layer.file)),
  )
}

/** By name, by action, by pattern, or by a path that matches; the last two with or without a method. */
function explainRoutes(app: Application, given: string): Resource[] {
  const { layers } = app[SOURCES]
  const keyOf = ({ method, path }: RouteInfo) => `${method} ${new Pattern(path).shape}`
  const routes = app.router.list()
  const [, method = '', path] = /^(?:([A-Za-z]+) +)?(\/.*)$/.exec(given) ?? []
  const hasMethod = (key: string) => key.startsWith(method.toUpperCase())

  let keys = routes.filter(({ name, target }) => name === given || target === given).map(keyOf)
  if (path) keys = layers.names('routes').filter((key) => hasMethod(key) && key.endsWith(` ${new Pattern(path).shape}`))
  if (path && keys.length === 0) {
    const matching = routes.filter((route) => hasMethod(route.method) && new Pattern(route.path).match(path))
    keys = matching.filter((route) => matching.find((first) => first.method === route.method) === route).map(keyOf)
  }

  return keys.map((key) => {
    const route = routes.find((candidate) => keyOf(candidate) === key)
    const name = route ? `${route.method} ${route.path}` : key
    return {
      kind: 'routes',
      name,
      layers: withFates(layers.stack('routes', key), () => false),
      result: summarize(route),
    }
  })
}

function summarize(route: RouteInfo | undefined): string {
  if (!route) return 'no route'
  const steps = [...route.middlewares, route.target].map(describeTarget).join(' -> ')
  return route.name ? `${steps}, named "${route.name}"` : steps
}

function explainService(app: Application, name: string): Resource {
  const stack = app[SOURCES].layers.stack('services', name)
  return resource(
    app,
    'services',
    name,
    withFates(stack, (_, above) => above.every(({ builds }) => builds)),
  )
}

function explainAsset(app: Application, given: string): Resource {
  const name = given.replace(/^(web)?\//, '')
  const stack = [...app[SOURCES].layers.stack('web', name)]
  const file = app.assets.find(name)?.file
  if (file?.startsWith(app.pathWeb)) stack.push({ kind: 'web', name, bundle: '(application)', file })
  return resource(
    app,
    'web',
    name,
    withFates(stack, () => false),
  )
}

function resource(app: Application, kind: Kind, name: string, layers: FatedLayer[]): Resource {
  const skipped = app[SOURCES].layers.skipped(kind, name).map((layer): FatedLayer => ({ ...layer, fate: 'skipped' }))
  return { kind, name, layers: [...layers, ...skipped] }
}

function everyName(app: Application): string[] {
  const { layers, classes } = app[SOURCES]
  return [
    ...(['templates', 'web', 'services'] as const).flatMap((kind) => layers.names(kind)),
    ...CLASS_KIND_NAMES.flatMap((kind) => classes.references(kind)),
    ...app.router.list().flatMap(({ name, path }) => [path, name ?? path]),
    ...leafKeys(app.config.all()),
  ]
}

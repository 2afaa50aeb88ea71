import { Layers } from '../../bundles/layers.ts'
import { SOURCES } from '../../bundles/sources.ts'
import type { Application } from '../../container/services.ts'
import { Controller } from '../../http/controller.ts'
import type { Pattern } from '../../http/routing/pattern.ts'
import { Router, SEAL } from '../../http/routing/router.ts'
import { declareRoutes } from '../../http/routing/routes-file.ts'
import { actionsOf } from '../../view/presenter.ts'
import { type Draft, quote } from './draft.ts'

/** Every way to name each action. A controller that does not load may have any. */
export async function declareActions(app: Application, draft: Draft): Promise<void> {
  const { layers, classes } = app[SOURCES]
  for (const name of layers.names('controllers')) {
    const Class = await classes.load('controllers', name).catch(() => undefined)
    const actions = new Set(Class ? actionsOf(Class.prototype, Controller) : ['index'])
    for (const spelling of [name, `${name}Controller`]) {
      const references = [...actions].map((action) => `${spelling}:${action}`)
      if (actions.has('index')) references.push(spelling)
      for (const reference of references) draft.member('RouteActions', `${quote(reference)}: true`)
      if (!Class) draft.member('RouteActions', `[action: \`${spelling}:\${string}\`]: true`)
    }
  }
}

/** The named routes of an app that has started, with those that it would declare only as a server. */
export async function declareRouteNames(app: Application, draft: Draft): Promise<void> {
  const router = new Router(new Layers())
  const serving: Application = Object.create(app, { console: { value: false }, router: { value: router } })
  // A routes file may remove a route that a bundle's boot() declares, which this router never sees.
  for (const entry of app[SOURCES].stack.entries) await declareRoutes(serving, entry).catch(() => {})

  const named = new Map<string, Set<string>>()
  for (const { declarations } of [...router[SEAL](), ...app.router[SEAL]()]) {
    const spellings = declarations.map(({ pattern }) => parametersOf(pattern))
    for (const { name } of declarations) {
      if (name !== undefined) named.set(name, new Set([...(named.get(name) ?? []), ...spellings]))
    }
  }
  for (const [name, spellings] of named) draft.member('RouteNames', `${quote(name)}: ${[...spellings].join(' | ')}`)
}

function parametersOf({ names, path }: Pattern): string {
  const isOptional = (name: string) => name === '*' || new RegExp(String.raw`[{:]${name}(\{[^/]*\})?\?`).test(path)
  const members = names.map((name) => `${quote(name)}${isOptional(name) ? '?: null |' : ':'} Parameter; `)
  return `{ ${members.join('')}[query: string]: any }`
}

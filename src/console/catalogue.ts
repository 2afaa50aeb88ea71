import { Layers } from '../bundles/layers.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { isTask } from '../http/kernel.ts'
import type { RouteInfo } from '../http/routing/route.ts'
import { Router } from '../http/routing/router.ts'
import { declareRoutes } from '../http/routing/routes-file.ts'
import { kebabCase } from '../support/names.ts'
import type { Command } from './command.ts'

export type CommandClass = Omit<typeof Command, 'prototype'> & (new (app: Application) => Command)

/** `user/Create` and `UserCreate` are both `user:create`. A single word, `Greet`, is `app:greet`. */
export function commandName(className: string): string {
  const name = className.includes('/')
    ? className.split('/').map(kebabCase).join(':')
    : kebabCase(className).replace('-', ':')
  return name.includes(':') ? name : `app:${name}`
}

/** The class name of each command, by the name that runs it. */
export function commandsOf(app: Application): Map<string, string> {
  return new Map(app[SOURCES].layers.all('commands').map(({ name }) => [commandName(name), name]))
}

export async function loadCommand(app: Application, className: string): Promise<CommandClass> {
  return (await app[SOURCES].classes.load('commands', className)) as CommandClass
}

/**
 * The routes that only the console has. To tell which stand under `if (app.console)`, the routes files are asked once
 * more, by an app that claims to serve and has a router of its own.
 */
export async function tasksOf(app: Application): Promise<RouteInfo[]> {
  const keyOf = ({ method, path }: RouteInfo) => `${method} ${path}`
  const router = new Router(new Layers())
  const serving: Application = Object.create(app, { console: { value: false }, router: { value: router } })
  for (const entry of app[SOURCES].stack.entries) await declareRoutes(serving, entry)

  const served = new Set(router.list().map(keyOf))
  const routesFiles = app[SOURCES].stack.entries.map((entry) => entry.routesFile)
  return app.router
    .list()
    .filter((route) => isTask(route) || (routesFiles.includes(route.file) && !served.has(keyOf(route))))
}

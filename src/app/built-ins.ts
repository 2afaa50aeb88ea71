import type { BaseClasses } from '../bundles/classes.ts'
import { Provider } from '../bundles/provider.ts'
import { SOURCES } from '../bundles/sources.ts'
import { Config } from '../config/config.ts'
import { Command } from '../console/command.ts'
import { outsideRequest } from '../container/container.ts'
import type { Application } from '../container/services.ts'
import { Events } from '../events/events.ts'
import { Assets } from '../http/assets.ts'
import { Controller } from '../http/controller.ts'
import { Middleware } from '../http/middleware.ts'
import { Router } from '../http/routing/router.ts'
import { Signer } from '../http/signer.ts'
import { Loggers } from '../log/loggers.ts'
import { Model } from '../models/model.ts'
import { Registry } from '../models/registry.ts'
import { Cell } from '../view/cell.ts'
import { Helper } from '../view/helper.ts'
import { View } from '../view/view.ts'

export const BASE_CLASSES: BaseClasses = {
  providers: Provider,
  models: Model,
  middlewares: Middleware,
  controllers: Controller,
  cells: Cell,
  helpers: Helper,
  commands: Command,
}

/** The services that booting itself needs. The others come from the providers of the core bundle. */
export function registerBuiltIns(app: Application): void {
  let loggers: Loggers
  const createLog = () => {
    loggers = new Loggers(app.config.get('loggers', {}), app.pathStorage)
    return loggers.log
  }
  app[SOURCES].layers.within({ bundle: 'core', file: import.meta.filename }, () => {
    app.service('config', () => new Config())
    app.service('events', () => new Events())
    app.service('log', createLog, { dispose: () => loggers.close() })
    app.service('router', () => new Router(app[SOURCES].layers, app.config))
    app.service('registry', () => new Registry(app))
    app.service('view', () => new View(app))
    app.service('signer', () => new Signer(app))
    app.service('assets', () => new Assets(app))
  })
  for (const name of ['request', 'response']) {
    Object.defineProperty(app, name, {
      get() {
        throw outsideRequest(name)
      },
    })
  }
}

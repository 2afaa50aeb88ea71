import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { Controller } from 'varve'

const PARTS = [
  'config',
  'routes',
  'providers',
  'middlewares',
  'controllers',
  'models',
  'helpers',
  'templates',
  'web',
  'migrations',
]

export default class WelcomeController extends Controller {
  index() {
    const stack = this.app.bundles().map(({ alias, prefix, path }) => {
      return {
        alias,
        prefix,
        parts: PARTS.filter((part) => ['', '.ts', '.js'].some((ending) => existsSync(join(path, part + ending)))),
      }
    })
    this.set({ stack: stack.reverse(), debug: this.app.debug ? this.#details() : undefined })
  }

  #details() {
    const routes = this.app.router.list().map(({ method, path, target, bundle }) => {
      return { method, path, bundle, action: typeof target === 'string' ? target : 'a function' }
    })
    return { env: this.app.env, node: process.version, routes }
  }
}

import type { Config } from '../config/config.ts'
import type { Events } from '../events/events.ts'

/**
 * The services that are properties of the app. Each part of the framework adds its own, and so can you:
 *
 * @example
 * declare module 'varve' {
 *   interface Services { mailer: Mailer }
 * }
 */
export interface Services {
  readonly config: Config
  readonly events: Events
}

/** The services that belong to one request. They are properties of `this.app` in controllers, cells and helpers. */
export interface RequestServices {}

/** The type of `this.app`. `App` adds its members to it, so that the layers beneath `App` need not import it. */
export interface Application extends Services {
  readonly env: string
  readonly debug: boolean
  readonly console: boolean
  readonly pathBase: string
  readonly pathWeb: string
  readonly pathStorage: string
}

/** The app as one request sees it. */
export interface RequestApp extends Application, RequestServices {}

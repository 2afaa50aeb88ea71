import type { Kernel } from '../http/kernel.ts'

export const STAGES: unique symbol = Symbol('stages')

/** What the console needs of an app's life. */
export interface Stages {
  /** Finds the bundles and their files, and reads the config. */
  load(): Promise<void>
  /** Has the providers register their services. */
  register(): Promise<unknown>
  /** Boots the providers and the bundles, which declare the routes. */
  start(): Promise<void>
  boot(): Promise<Kernel>
  /** As `app.fetch`, but with no promise if nothing had to be waited for. */
  respond(request: Request, env: object): Response | Promise<Response>
}

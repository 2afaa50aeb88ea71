import type { Kernel } from '../http/kernel.ts'

export const STAGES: unique symbol = Symbol('stages')

/** What the console needs of an app's life. */
export interface Stages {
  /** Finds the bundles and their files, and reads the config. */
  load(): Promise<void>
  /** Loads the classes, and starts the providers and bundles, which declare the services and routes. */
  start(): Promise<void>
  boot(): Promise<Kernel>
}

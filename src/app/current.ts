import { AsyncLocalStorage } from 'node:async_hooks'
import type { Application, Services } from '../container/services.ts'
import { VarveError } from '../support/errors.ts'

const running: Application[] = []
const context = new AsyncLocalStorage<Application>()

/**
 * The running app, or one of its services, for code that has no `this.app`.
 *
 * @example
 * app().env
 * app('log').info('Imported')
 */
export function app(): Application
export function app<Name extends keyof Services>(name: Name): Services[Name]
export function app<Service = unknown>(name: string): Service
export function app(name?: string): unknown {
  // An app that was alone when a piece of work began left no mark on it, and is the oldest.
  const current = context.getStore() ?? running[0]
  if (!current) throw new VarveError('E_NO_APP', 'app() was called while no app is running.')
  return name === undefined ? current : current.resolve(name)
}

export function markRunning(application: Application): void {
  running.push(application)
}

export function markClosed(application: Application): void {
  if (running.includes(application)) running.splice(running.indexOf(application), 1)
  if (running.length === 0) context.disable()
}

/** Runs work as one app's. Async context slows every promise, so it is used only while a process has several apps. */
export function runAs<Result>(application: Application, work: () => Result): Result {
  return running.length > 1 ? context.run(application, work) : work()
}

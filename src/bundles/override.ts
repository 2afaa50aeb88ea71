import type { Component, ComponentClass } from './component.ts'

/** What `override()` leaves in a module. The class is built when the app knows what lies beneath. */
export class Override {
  readonly build: (Base: ComponentClass) => unknown

  constructor(build: (Base: never) => unknown) {
    this.build = build as Override['build']
  }
}

/**
 * Builds on the class of the same kind and name in the bundles beneath, whichever that is.
 *
 * @example
 * export default override((Base) => class extends Base {
 *   async latest() {
 *     return (await super.latest()).filter((post) => post.indexed)
 *   }
 * })
 */
export function override<Result extends Base, Base extends ComponentClass = typeof Component>(
  build: (Base: Base) => Result,
): Result {
  return new Override(build) as unknown as Result
}

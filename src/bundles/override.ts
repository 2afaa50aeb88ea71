import type { Component, ComponentClass } from './component.ts'

/** What `override()` leaves in a module. The class is built when the app knows what lies beneath. */
export class Override {
  readonly build: (Base: ComponentClass) => unknown

  constructor(build: (Base: never) => unknown) {
    this.build = build as Override['build']
  }
}

/** A type cannot know its file, so `types:generate` puts here what an editor may assume of a `Base` in any file. */
export interface Unannotated {}

type AssumedBase = Unannotated extends { Base: infer Base extends ComponentClass } ? Base : typeof Component

/**
 * Builds on the class of the same kind and name in the bundles beneath, whichever that is. `types:check` gives `Base`
 * that class's type; for an editor to know it too, write `(Base: Beneath<'seo/models/Post'>)`.
 *
 * @example
 * export default override((Base) => class extends Base {
 *   async latest() {
 *     return (await super.latest()).filter((post) => post.indexed)
 *   }
 * })
 */
export function override<Result extends Base, Base extends ComponentClass = AssumedBase>(
  build: (Base: Base) => Result,
): Result {
  return new Override(build) as unknown as Result
}

import type { MaybePromise } from '../support/objects.ts'
import { Component } from './component.ts'

/**
 * A bundle. Its folder may hold a `Bundle.ts` that exports a subclass.
 *
 * @example
 * export default class BlogBundle extends Bundle {
 *   requires = ['users']
 *
 *   boot() {
 *     this.app.events.listen('user.create', (user) => this.app.log.info({ id: user.id }, 'A new author'))
 *   }
 * }
 */
export class Bundle extends Component {
  /** Its name in `@alias/template` and `/bundles/alias/asset`: the folder's name, unless it or the list gives another. */
  declare alias: string
  /** What the paths of its routes start with: `''` or, for example, `'/news'`. */
  declare prefix: string
  /** The aliases of the bundles that it cannot work without. */
  declare requires: readonly string[]
  /** Its folder. */
  declare readonly path: string

  /** Runs after every provider has booted, in list order. */
  boot(): MaybePromise<void> {}

  /** Runs when the app closes, in reverse order. */
  shutdown(): MaybePromise<void> {}
}

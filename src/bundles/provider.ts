import type { MaybePromise } from '../support/objects.ts'
import { Component } from './component.ts'

/**
 * Registers services. `config/app.ts` switches it on: `{ providers: { mail: 'MailProvider' } }`.
 *
 * @example
 * export default class MailProvider extends Provider {
 *   register() {
 *     this.app.service('mailer', (app) => new Mailer(app.log))
 *   }
 * }
 */
export class Provider extends Component {
  register(): MaybePromise<void> {}

  /** Runs after every provider's `register()`. */
  boot(): MaybePromise<void> {}

  /** Runs when the app closes, in reverse order. */
  shutdown(): MaybePromise<void> {}
}

import { join } from 'node:path'
import { Provider } from 'varve'
import { type MailConfig, Mailer } from '../lib/mailer.ts'

export default class MailProvider extends Provider {
  register() {
    this.app.service('mailer', (app) => new Mailer(app.config.get<MailConfig>('mail'), join(app.pathStorage, 'mail')))
  }
}

declare module 'varve' {
  interface Services {
    readonly mailer: Mailer
  }
}

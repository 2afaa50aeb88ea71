import { Provider } from 'varve'
import { Auth } from '../lib/auth.ts'
import type { User } from '../models/UserModel.ts'

export default class AuthProvider extends Provider {
  register() {
    this.app.scoped('auth', (app) => new Auth(app))
    // A template cannot wait, so the user is loaded before it runs. An error page must not depend on the session.
    this.app.events.listen('controller.beforeRender', async ({ app, context }) => {
      if (!context.error) await app.auth.user()
    })
  }
}

declare module 'varve' {
  interface RequestServices {
    readonly auth: Auth
  }

  interface EventMap {
    'user.create': [user: User]
    'user.login': [user: User]
  }
}

import type { App } from 'varve'

export default (app: App) => {
  const { limit, window } = app.config.get<{ limit: number; window: string }>('users.throttle')
  const throttle = `throttle:${limit},${window}`

  if (app.config.get('users.registration')) {
    app.get('/register', 'Registration:form').name('users.register').add('guest')
    app.post('/register', 'Registration:create').add('guest', throttle)
  }

  app.get('/login', 'Login:form').name('users.login').add('guest')
  app.post('/login', 'Login:create').add('guest', throttle)
  app.post('/logout', 'Login:destroy').name('users.logout')

  app.get('/password', 'Password:form').name('users.password').add('auth')
  app.put('/password', 'Password:update').add('auth', throttle)

  app.get('/password/forgot', 'Reset:ask').name('users.forgot')
  app.post('/password/forgot', 'Reset:send').add(throttle)
  app.get('/password/reset/{token}', 'Reset:form').name('users.reset')
  app.put('/password/reset/{token}', 'Reset:update').add(throttle)
}

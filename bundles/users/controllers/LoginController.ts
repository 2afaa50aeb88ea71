import { Controller, ValidationError } from 'varve'

export default class LoginController extends Controller {
  form() {}

  async create() {
    const { login } = await import('../lib/forms.ts')
    const { email, password } = await this.request.validate(login)
    await this.Attempt.count('login', email)
    const user = await this.User.authenticate(email, password)
    if (!user) throw new ValidationError({ '': 'The email address or the password is wrong.' })

    await this.Attempt.forgive(email)
    await this.app.auth.login(user)
    this.app.flash.success(`Welcome back, ${user.name}.`)
    return this.app.auth.proceed()
  }

  destroy() {
    this.app.auth.logout()
    this.app.flash.info('You are logged out.')
    return this.response.redirect(this.app.config.get<string>('users.home'))
  }
}

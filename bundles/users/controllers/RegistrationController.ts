import { Controller } from 'varve'

export default class RegistrationController extends Controller {
  form() {}

  async create() {
    const { registration } = await import('../lib/forms.ts')
    const user = await this.User.register(await this.request.validate(registration))
    await this.app.auth.login(user)
    this.app.flash.success(`Welcome, ${user.name}. Your account is ready.`)
    return this.app.auth.proceed()
  }
}

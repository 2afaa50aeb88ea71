import { Controller } from 'varve'

export default class RegistrationController extends Controller {
  /** `fields` names further columns of the user that a visitor may fill in. */
  static defaults = { fields: [] as string[] }

  form() {}

  async create() {
    const { registration } = await import('../lib/forms.ts')
    const account = await this.request.validate(registration)
    const fields = this.options<never[]>('fields')
    const further = fields.length > 0 ? await this.request.validate(this.User.rules(...fields)) : {}
    const user = await this.User.register({ ...further, ...account })
    await this.app.auth.login(user)
    this.app.flash.success(`Welcome, ${user.name}. Your account is ready.`)
    return this.app.auth.proceed()
  }
}

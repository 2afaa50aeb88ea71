import { Controller, ValidationError } from 'varve'

export default class PasswordController extends Controller {
  form() {}

  async update() {
    const { passwordChange } = await import('../lib/forms.ts')
    const { currentPassword, password } = await this.request.validate(passwordChange)
    const user = await this.app.auth.required()
    await this.Attempt.count('login', user.email)
    if (!(await this.User.authenticate(user.email, currentPassword))) {
      throw new ValidationError({ currentPassword: 'This is not your password.' })
    }

    await this.Attempt.forgive(user.email)
    await this.User.changePassword(user, password)
    this.app.auth.remember(user)
    this.app.flash.success('Your password is changed, and your other devices are logged out.')
    return this.response.redirect(this.app.router.url('users.password'))
  }
}

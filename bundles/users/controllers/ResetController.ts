import { Controller } from 'varve'

export default class ResetController extends Controller {
  ask() {}

  async send() {
    const { resetRequest } = await import('../lib/forms.ts')
    const { email } = await this.request.validate(resetRequest)
    await this.Attempt.count('reset', email)
    // Afterwards, so that neither the time taken nor a failure tells whether there is an account.
    this.response.afterSend(() => this.#mailLink(email))
    this.app.flash.info('If that address has an account, a link to reset the password is on its way.')
    return this.response.redirect(this.app.router.url('users.login'))
  }

  async form(token: string) {
    if (!(await this.PasswordReset.ownerOf(token))) return this.#expired()
    this.response.header('cache-control', 'no-store').header('referrer-policy', 'same-origin')
    this.set({ token })
  }

  async update(token: string) {
    const { reset } = await import('../lib/forms.ts')
    const { password } = await this.request.validate(reset)
    const user = await this.PasswordReset.redeem(token)
    if (!user) return this.#expired()

    await this.User.changePassword(user, password)
    await this.Attempt.forgive(user.email)
    this.app.flash.success('Your password is changed. Log in with the new one.')
    return this.response.redirect(this.app.router.url('users.login'))
  }

  async #mailLink(email: string): Promise<void> {
    const user = await this.User.findByEmail(email)
    if (!user) return
    const { config, router, view, mailer } = this.app
    const link = router.absoluteUrl('users.reset', { token: await this.PasswordReset.issue(user) })
    const text = await view.render('mail/reset', { user, link }, { format: 'text' })
    await mailer.send({ to: user.email, subject: `Reset your password at ${config.get('app.name')}`, text })
  }

  #expired(): Response {
    this.app.flash.error('That link has expired or has been used. Ask for a new one.')
    return this.response.redirect(this.app.router.url('users.forgot'))
  }
}

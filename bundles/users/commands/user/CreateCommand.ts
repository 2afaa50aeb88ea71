import { randomBytes } from 'node:crypto'
import { text } from 'node:stream/consumers'
import { Command, type Flags, ValidationError } from 'varve'
import { registration } from '../../lib/forms.ts'
import { readRoles } from '../../lib/roles.ts'

export default class CreateCommand extends Command {
  static description = 'Create a user, with a random password that is printed once'
  static args = ['email', 'name?']
  static flags: Flags = {
    admin: { type: 'boolean', description: 'Give the role admin' },
    role: { type: 'string', multiple: true, description: 'Give a role; may be repeated' },
    'password-stdin': { type: 'boolean', description: 'Read the password from standard input instead' },
  }

  async run(email: string, name = email.trim().split('@')[0]) {
    const given = this.flag('password-stdin') ? (await text(process.stdin)).replace(/\r?\n$/, '') : undefined
    const password = given ?? randomBytes(15).toString('base64url')
    const { data, error } = registration.safeParse({ email: email.trim(), name, password })
    if (!data) return this.#refuse(error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`))

    const roles = [...readRoles(this.flag<string[]>('role')), ...(this.flag('admin') ? ['admin'] : [])]
    try {
      const user = await this.User.register({ ...data, roles })
      this.output.line(`Created ${user.email}${user.roles.length > 0 ? ` (${user.roles.join(', ')})` : ''}.`)
    } catch (failure) {
      if (failure instanceof ValidationError) return this.#refuse(Object.values(failure.errors).flat())
      throw failure
    }
    if (given === undefined) this.output.line(`Password: ${password}`)
  }

  #refuse(problems: string[]): number {
    for (const problem of problems) this.output.error(problem)
    return 1
  }
}

import { Command, type Flags } from 'varve'
import { readRoles } from '../../lib/roles.ts'

export default class RolesCommand extends Command {
  static description = "Show or change a user's roles"
  static args = ['email']
  static flags: Flags = {
    add: { type: 'string', multiple: true, description: 'Give a role; may be repeated' },
    remove: { type: 'string', multiple: true, description: 'Take a role away; may be repeated' },
  }

  async run(email: string) {
    const user = await this.User.findByEmail(email)
    if (!user) {
      this.output.error(`${email} has no account.`)
      return 1
    }
    const removed = readRoles(this.flag<string[]>('remove'))
    const roles = new Set([...user.roles, ...readRoles(this.flag<string[]>('add'))])
    user.roles = [...roles].filter((role) => !removed.includes(role))
    await user.save()
    this.output.line(`${user.email}: ${user.roles.join(', ') || 'no roles'}`)
  }
}

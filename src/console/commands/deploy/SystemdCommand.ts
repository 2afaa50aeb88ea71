import { availableParallelism, userInfo } from 'node:os'
import { systemdUnit } from '../../../deploy/systemd.ts'
import { readSettings } from '../../../server/settings.ts'
import { VarveError } from '../../../support/errors.ts'
import { Command, type Flags } from '../../command.ts'
import { readWorkers, WORKERS_FLAG } from '../../workers-flag.ts'

export default class SystemdCommand extends Command {
  static description = 'Print a systemd unit for this app'
  static boots = false
  static flags: Flags = { user: { type: 'string', description: 'Who runs the app; you by default' }, ...WORKERS_FLAG }

  run() {
    const { config, env, pathBase } = this.app
    const user = this.flag<string>('user') ?? userInfo().username
    if (!/^\w[\w.@-]*$/.test(user)) throw new VarveError('E_USAGE', `--user is "${user}", which is not a user name.`)
    if (user === 'root') this.output.error('This unit runs the app as root. Name another user with --user.')
    const workers = readWorkers(this.flags) ?? availableParallelism()
    const name = config.get<string>('app.name')
    this.output.write(systemdUnit({ name, user, env, pathBase, workers, settings: readSettings(this.app) }))
  }
}

import { listConfig } from '../../../explain/config.ts'
import { Command } from '../../command.ts'
import { JSON_FLAG } from '../../json-flag.ts'

export default class ShowCommand extends Command {
  static description = 'Show the config, or part of it, with the bundle that set each value. Secrets are masked'
  static args = ['key?']
  static flags = JSON_FLAG
  static boots = false

  run(key?: string) {
    const entries = listConfig(this.app, key)
    if (this.flag('json')) return this.output.json(entries)
    const rows = entries.map(({ key, bundle = '', value }) => [key, bundle, JSON.stringify(value)])
    this.output.table([['KEY', 'BUNDLE', 'VALUE'], ...rows])
  }
}

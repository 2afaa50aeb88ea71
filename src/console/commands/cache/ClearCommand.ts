import { Command, type Flags } from '../../command.ts'

export default class ClearCommand extends Command {
  static description = 'Empty the default cache store, or another. Sessions and locks stay'
  static args = ['store?']
  static flags: Flags = { all: { type: 'boolean', description: 'Empty every store in config/cache.ts' } }

  async run(name = this.app.cache.name) {
    let code = 0
    for (const store of this.flag('all') ? this.app.cache.names() : [name]) {
      if (await this.app.cache.store(store).flush()) this.output.line(`Cleared the store "${store}".`)
      else {
        this.output.error(`The store "${store}" is down, and was not cleared.`)
        code = 1
      }
    }
    return code
  }
}

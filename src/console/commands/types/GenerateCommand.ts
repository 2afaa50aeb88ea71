import { generateTypes } from '../../../generate/types/generate.ts'
import { Command, type Flags } from '../../command.ts'

export default class GenerateCommand extends Command {
  static description = 'Write the types of models, helpers, services, config and routes to .varve/'
  static flags: Flags = { quiet: { type: 'boolean', description: 'Print only warnings' } }
  static boots = false

  async run() {
    await generateTypes(this.app, (warning) => this.output.error(warning))
    if (!this.flag('quiet')) this.output.line('Wrote .varve/types.d.ts')
  }
}

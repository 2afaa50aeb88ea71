import { checkTypes } from '../../../generate/types/check.ts'
import { generateTypes } from '../../../generate/types/generate.ts'
import { Command } from '../../command.ts'

export default class CheckCommand extends Command {
  static description = 'Generate the types and run tsc, with each override typed by what lies beneath it'
  static boots = false

  async run() {
    const { standIns } = await generateTypes(this.app, (warning) => this.output.error(warning))
    const errors = checkTypes(this.app.pathBase, standIns)
    this.output.line(errors.join('\n') || 'No type errors')
    return errors.length > 0 ? 1 : 0
  }
}

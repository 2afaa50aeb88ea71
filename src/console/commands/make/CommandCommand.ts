import { MakeCommand } from '../../../generate/make/make-command.ts'
import { command } from '../../../generate/make/recipes.ts'

export default class CommandCommand extends MakeCommand {
  static description = 'Make a command'

  readonly kind = 'commands'
  readonly recipe = command
}

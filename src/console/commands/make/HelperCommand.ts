import { MakeCommand } from '../../../generate/make/make-command.ts'
import { helper } from '../../../generate/make/recipes.ts'

export default class HelperCommand extends MakeCommand {
  static description = 'Make a helper for templates'

  readonly kind = 'helpers'
  readonly recipe = helper
}

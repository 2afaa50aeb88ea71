import { MakeCommand } from '../../../generate/make/make-command.ts'
import { controller } from '../../../generate/make/recipes.ts'

export default class ControllerCommand extends MakeCommand {
  static description = 'Make a controller, with a template and a route'

  readonly kind = 'controllers'
  readonly recipe = controller
}

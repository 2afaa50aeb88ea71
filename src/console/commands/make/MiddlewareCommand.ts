import { MakeCommand } from '../../../generate/make/make-command.ts'
import { middleware } from '../../../generate/make/recipes.ts'

export default class MiddlewareCommand extends MakeCommand {
  static description = 'Make a middleware that routes can ask for'

  readonly kind = 'middlewares'
  readonly recipe = middleware
}

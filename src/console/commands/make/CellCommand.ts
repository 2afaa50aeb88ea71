import { MakeCommand } from '../../../generate/make/make-command.ts'
import { cell } from '../../../generate/make/recipes.ts'

export default class CellCommand extends MakeCommand {
  static description = 'Make a cell, with a template'

  readonly kind = 'cells'
  readonly recipe = cell
}

import { MakeCommand } from '../../../generate/make/make-command.ts'
import { model, tableModel } from '../../../generate/make/recipes.ts'
import type { Subject } from '../../../generate/make/subject.ts'
import type { Flags } from '../../command.ts'

export default class ModelCommand extends MakeCommand {
  static description = 'Make a model'
  static flags: Flags = { ...MakeCommand.flags, table: { type: 'boolean', description: 'Make one that maps a table' } }

  readonly kind = 'models'
  readonly recipe = (subject: Subject) => (this.flag('table') ? tableModel(subject) : model(subject))
}

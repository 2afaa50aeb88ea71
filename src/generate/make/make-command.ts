import type { ClassKind } from '../../bundles/kinds.ts'
import { Command, type Flags } from '../../console/command.ts'
import type { MaybePromise } from '../../support/objects.ts'
import { applyChanges, type Changes } from './changes.ts'
import { type Subject, subjectOf } from './subject.ts'

/** A command that writes a class of one kind into a bundle. */
export abstract class MakeCommand extends Command {
  static args = ['name']
  static flags: Flags = { bundle: { type: 'string', description: 'The bundle to write to: your last by default' } }
  static boots: boolean | 'services' = false

  abstract readonly kind: ClassKind
  abstract readonly recipe: (subject: Subject) => MaybePromise<Changes>

  async run(name: string) {
    const subject = subjectOf(this.app, this.kind, name, this.flag<string>('bundle'))
    applyChanges(this.app, await this.recipe(subject), this.output)
  }
}

import { applyChanges } from '../../../generate/make/changes.ts'
import { bundle } from '../../../generate/make/recipes.ts'
import { Command } from '../../command.ts'

export default class BundleCommand extends Command {
  static description = 'Make a bundle, and add it to the end of the list'
  static args = ['name']
  static boots = false

  run(name: string) {
    applyChanges(this.app, bundle(this.app, name), this.output)
  }
}

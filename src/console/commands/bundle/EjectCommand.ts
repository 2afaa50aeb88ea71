import { SOURCES } from '../../../bundles/sources.ts'
import { eject } from '../../../explain/eject.ts'
import { explain } from '../../../explain/explain.ts'
import { type Resource, shortPath } from '../../../explain/resource.ts'
import { VarveError } from '../../../support/errors.ts'
import { Command, type Flags } from '../../command.ts'

export default class EjectCommand extends Command {
  static description = 'Start an override of a template, asset, class or config key in a bundle of yours'
  static args = ['name']
  static flags: Flags = {
    to: { type: 'string', required: true, description: 'The alias of the bundle to write to' },
    extend: { type: 'boolean', description: "Start a template with {% extends '@parent' %} rather than with a copy" },
    accept: { type: 'boolean', description: "Keep your file, and record it as based on today's original" },
  }

  async run(name: string) {
    const target = this.app[SOURCES].stack.get(this.flag<string>('to') as string)
    const options = { extend: this.flag('extend'), accept: this.flag('accept') }
    const { file, base, above, notes } = eject(this.app, await this.#theOneCalled(name), target, options)

    const verb = options.accept ? 'Recorded' : 'Created'
    this.output.line(`${verb} ${shortPath(this.app, file)}, based on ${shortPath(this.app, base.file)}`)
    for (const note of notes) this.output.error(note)
    for (const layer of above) this.output.error(`Note that ${shortPath(this.app, layer.file)} lies above it.`)
  }

  async #theOneCalled(name: string): Promise<Resource> {
    const resources = await explain(this.app, name)
    const withFiles = resources.filter(({ kind }) => kind !== 'routes' && kind !== 'services')
    // Of a template in two languages, the one that the app prefers comes first.
    if (withFiles.every(({ kind }) => kind === withFiles[0]?.kind)) return (withFiles[0] ?? resources[0]) as Resource
    const hint = `Choose from: ${withFiles.map((resource) => `${resource.kind}/${resource.name}`).join(', ')}.`
    throw new VarveError('E_USAGE', `"${name}" is the name of more than one thing.`, { hint })
  }
}

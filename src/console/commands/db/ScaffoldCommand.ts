import { relative } from 'node:path'
import { ownFolder } from '../../../migrations/new-file.ts'
import { scaffold } from '../../../schema/scaffold/scaffold.ts'
import { Command, type Flags } from '../../command.ts'

export default class ScaffoldCommand extends Command {
  static description = 'Write table models for an existing database'
  static boots = 'services' as const
  static flags: Flags = {
    bundle: { type: 'string', description: 'The bundle to write them in', required: true },
    table: { type: 'string', description: 'Only this table; may be repeated', multiple: true },
    connection: { type: 'string', description: 'The connection to read, if not the default one' },
    crud: { type: 'boolean', description: 'Also write controllers, routes and templates' },
    force: { type: 'boolean', description: 'Replace files that exist' },
  }

  async run() {
    const { app, output } = this
    const bundle = app.bundles(this.flag<string>('bundle') ?? '').alias
    const force = this.flag('force')
    await scaffold(app, ownFolder(app, bundle), {
      bundle,
      force,
      connection: this.flag<string>('connection'),
      tables: this.flag<string[]>('table'),
      crud: this.flag('crud'),
      note: (text) => output.line(text),
      report(outcome, file) {
        const why = outcome === 'Kept' && !force ? ' (--force replaces it)' : ''
        output.line(`${outcome} ${relative(app.pathBase, file)}${why}`)
      },
    })
  }
}

import { Command, type Flags } from '../../command.ts'

export default class StatusCommand extends Command {
  static description = 'List the migrations, applied and pending'
  static boots = 'services' as const
  static flags: Flags = { json: { type: 'boolean', description: 'Print JSON' } }

  async run() {
    const all = await this.app.migrations.status()
    if (this.flag('json')) return this.output.json(all)
    if (all.length === 0) return this.output.line('There are no migrations.')
    this.output.table([
      ['STATE', 'BUNDLE', 'MIGRATION', 'CONNECTION', 'BATCH'],
      ...all.map(({ state, bundle, name, connection, batch = '' }) => [state, bundle, name, connection, String(batch)]),
    ])
  }
}

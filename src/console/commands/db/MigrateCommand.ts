import { describeRun } from '../../../migrations/report.ts'
import { Command, type Flags } from '../../command.ts'

export default class MigrateCommand extends Command {
  static description = 'Apply the pending migrations'
  static boots = 'services' as const
  static flags: Flags = {
    bundle: { type: 'string', description: 'Only those of this bundle' },
    'dry-run': { type: 'boolean', description: 'Print the SQL and change nothing' },
    restart: { type: 'boolean', description: 'Run a migration that stopped halfway from its beginning' },
  }

  async run() {
    const applied = await this.app.migrations.migrate({
      bundle: this.flag<string>('bundle'),
      dryRun: this.flag('dry-run'),
      restart: this.flag('restart'),
      onEach: (migration) => this.output.line(describeRun('Applied', migration)),
    })
    if (applied.length === 0) this.output.line(`${this.flag('dry-run') ? '-- ' : ''}Nothing to migrate.`)
  }
}

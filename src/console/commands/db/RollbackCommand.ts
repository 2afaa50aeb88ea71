import { describeRun } from '../../../migrations/report.ts'
import { VarveError } from '../../../support/errors.ts'
import { Command, type Flags } from '../../command.ts'

export default class RollbackCommand extends Command {
  static description = 'Undo the last batch of migrations'
  static boots = 'services' as const
  static flags: Flags = {
    bundle: { type: 'string', description: 'Only those of this bundle' },
    steps: { type: 'string', description: 'Undo this many migrations, in place of the last batch' },
    all: { type: 'boolean', description: 'Undo every migration' },
    'dry-run': { type: 'boolean', description: 'Print the SQL and change nothing' },
    restart: { type: 'boolean', description: 'Run a migration that stopped halfway from its beginning' },
    force: {
      type: 'boolean',
      description: 'Roll back in production, or from beneath a bundle that builds on this one',
    },
  }

  async run() {
    const steps = this.flag<string>('steps')
    if (steps !== undefined && (this.flag('all') || !/^[1-9]\d*$/.test(steps))) {
      throw new VarveError('E_USAGE', '--steps takes a whole number above 0, and does not go with --all.')
    }
    const undone = await this.app.migrations.rollback({
      bundle: this.flag<string>('bundle'),
      steps: this.flag('all') ? Infinity : steps === undefined ? undefined : Number(steps),
      dryRun: this.flag('dry-run'),
      restart: this.flag('restart'),
      force: this.flag('force'),
      onEach: (migration) => this.output.line(describeRun('Rolled back', migration)),
    })
    if (undone.length === 0) this.output.line(`${this.flag('dry-run') ? '-- ' : ''}Nothing to roll back.`)
  }
}

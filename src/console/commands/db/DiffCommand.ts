import { relative } from 'node:path'
import { writeMigration } from '../../../migrations/new-file.ts'
import { type Difference, findDifferences } from '../../../schema/diff/diff.ts'
import { VarveError } from '../../../support/errors.ts'
import { Command, type Flags } from '../../command.ts'

export default class DiffCommand extends Command {
  static description = 'Write the migration that brings the database in line with the table models'
  static boots = 'services' as const
  static flags: Flags = {
    bundle: { type: 'string', description: 'The bundle whose differences to write; with --check, all by default' },
    name: { type: 'string', description: 'The name of the migration' },
    check: { type: 'boolean', description: 'Write nothing, and exit with 1 if there is a difference' },
    'allow-destructive': { type: 'boolean', description: 'Also write the steps that can lose data' },
  }

  async run() {
    const { app, output } = this
    const [alias, check] = [this.flag<string>('bundle'), this.flag('check')]
    const bundle = alias === undefined ? undefined : app.bundles(alias).alias
    const { migrations } = app
    if (!check && !bundle) {
      throw new VarveError('E_USAGE', 'The flag --bundle is missing.', { hint: 'Only --check can do without it.' })
    }
    const [pending] = check ? [] : await migrations.pending()
    if (pending) {
      throw new VarveError(
        'E_MIGRATIONS_PENDING',
        `The migration "${pending.name}" has not run, so its steps would be written again.`,
        {
          bundle: pending.bundle,
          hint: 'Run db:migrate first, or delete that migration.',
        },
      )
    }

    const differences = await findDifferences(app, {
      bundle,
      allowDestructive: check || this.flag('allow-destructive'),
    })
    if (differences.length === 0) output.line('The database matches the models.')
    for (const difference of differences) {
      if (check || !bundle)
        this.#list(`The connection "${difference.connection}" differs from the models:`, difference.steps)
      else this.#write(bundle, difference)
      this.#list(
        'Left out, since these steps can lose data. Add --allow-destructive to write them:',
        difference.withheld,
      )
      this.#list('These steps have to be written by hand:', difference.manual)
    }
    return check && differences.length > 0 ? 1 : 0
  }

  #write(bundle: string, { steps, unfilled, source }: Difference): void {
    if (steps.length === 0) return
    const name = this.flag<string>('name') ?? (steps.length === 1 ? steps[0]?.split(/ from | \(/)[0] : undefined)
    const file = writeMigration(this.app, bundle, name ?? 'update_schema', source)
    this.#list(`Created ${relative(this.app.pathBase, file)}`, steps)
    this.#list('It fails if a row has no value for one of these. Keep each nullable until it is filled:', unfilled)
  }

  #list(heading: string, steps: readonly string[]): void {
    if (steps.length > 0) this.output.line([heading, ...steps].join('\n  '))
  }
}

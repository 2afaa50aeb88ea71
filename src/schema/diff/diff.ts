import type { Application } from '../../container/services.ts'
import { OPEN } from '../../database/database.ts'
import { mappedTables } from '../models.ts'
import { readSchema, schemaDialectOf } from '../read.ts'
import { alignColumns, alignNames } from './align.ts'
import { describeStep } from './describe.ts'
import { migrationSource } from './migration-source.ts'
import { withSafeNames } from './names.ts'
import { pastMigrationsOf } from './past-migrations.ts'
import { fillsNulls, type Step, stepsBetween } from './steps.ts'
import { type Scope, Target } from './target.ts'
import { wantedTables } from './wanted.ts'

export interface Difference {
  readonly connection: string
  /** What the migration does, in words. */
  readonly steps: readonly string[]
  /** What it leaves out because that can lose data, and what has to be written by hand. */
  readonly withheld: readonly string[]
  readonly manual: readonly string[]
  /** The columns that will refuse null, while rows that are there may have nothing else. */
  readonly unfilled: readonly string[]
  /** The migration. */
  readonly source: string
}

/** How each connection differs from what its table models need. One that does not differ is left out. */
export async function findDifferences(app: Application, scope: Scope): Promise<Difference[]> {
  const all = await mappedTables(app)
  const past = pastMigrationsOf(app)
  const differences: Difference[] = []
  for (const name of new Set(all.map(({ schema }) => schema.connection))) {
    const connection = app.database[OPEN](name)
    const dialect = schemaDialectOf(connection)
    const declared = wantedTables(
      all.filter(({ schema }) => schema.connection === name),
      connection.prefix,
      past.order,
    )
    const { tables, renames } = alignNames(await readSchema(connection), declared, dialect, scope.bundle)
    const { live, wanted } = alignColumns(tables, declared, dialect)
    const target = new Target(live, wanted, dialect, scope, past)
    const after = withSafeNames(target.tables, live)

    const rename = (table: string, from: string, to: string): Step => ({ kind: 'renameColumn', table, from, to })
    const up = [...renames.map(({ table, from, to }) => rename(table, from, to)), ...stepsBetween(live, after)]
    const down = [
      ...stepsBetween(after, live),
      ...renames.toReversed().map(({ table, from, to }) => rename(table, to, from)),
    ]
    const source = migrationSource(up, down, name === app.database.default ? undefined : name)
    const { withheld, manual } = target
    const steps = up.flatMap((step) => describeStep(step) ?? [])
    if (steps.length + withheld.length + manual.length > 0)
      differences.push({ connection: name, steps, withheld, manual, unfilled: up.flatMap(unfilledBy), source })
  }
  return differences
}

function unfilledBy(step: Step): string[] {
  if ((step.kind !== 'addColumn' && step.kind !== 'alterColumn') || step.column.nullable) return []
  const isUnfilled =
    step.kind === 'addColumn'
      ? step.isConstrained && !step.column.default && !step.column.generated
      : step.had.nullable && !fillsNulls(step)
  return isUnfilled ? [`${step.table}.${step.column.name}`] : []
}

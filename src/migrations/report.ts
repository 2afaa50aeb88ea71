import type { MigrationRun } from './migrations.ts'

/** What a command prints for one migration. That of a dry run is valid SQL. */
export function describeRun(verb: string, { bundle, name, connection, statements, problem }: MigrationRun): string {
  if (!statements) return `${verb} ${bundle}/${name}`
  const rest = problem ? [`-- The rest cannot be shown: ${problem.replace(/\s+/g, ' ')}`] : []
  return [`-- ${bundle}/${name} on ${connection}`, ...statements.map((sql) => `${sql};`), ...rest, ''].join('\n')
}

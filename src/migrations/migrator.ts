import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { OPEN } from '../database/database.ts'
import { VarveError } from '../support/errors.ts'
import { type Attempt, apply } from './apply.ts'
import { loadMigrations, type MigrationFile } from './files.ts'
import { type Entry, isSame, Ledger } from './ledger.ts'
import type { MigrateOptions, MigrationRun, MigrationStatus, RollbackOptions } from './migrations.ts'
import { type Preview, preview } from './preview.ts'

type Recorded = Entry & { readonly connection: string }

/** The migration files, beside what the databases have recorded. */
async function survey(app: Application, everywhere = false) {
  const files = await loadMigrations(app)
  const names = new Set([...files.map(({ connection }) => connection), ...(everywhere ? [app.database.default] : [])])
  const entries: Recorded[] = []
  for (const connection of names) {
    for (const entry of await new Ledger(app.database[OPEN](connection)).read()) entries.push({ ...entry, connection })
  }
  const entryOf = (file: MigrationFile) =>
    entries.find((entry) => isSame(entry, file) && entry.connection === file.connection)
  const lost = entries.filter((entry) => !files.some((file) => isSame(entry, file)))
  return { files, entries, entryOf, lost }
}

const identify = ({ bundle, name, connection }: MigrationFile) => ({ bundle, name, connection })

const bundleOf = (app: Application, { owner }: Entry) =>
  app[SOURCES].stack.entries.find(({ ownAlias }) => ownAlias === owner)

function inBundle(app: Application, alias: string | undefined): (migration: { owner: string }) => boolean {
  const wanted = alias === undefined ? undefined : app[SOURCES].stack.get(alias).ownAlias
  return ({ owner }) => wanted === undefined || owner === wanted
}

export async function status(app: Application, withMissing: boolean): Promise<MigrationStatus[]> {
  const { files, entryOf, lost } = await survey(app, withMissing)
  const known = files.map((file): MigrationStatus => {
    const { state, batch } = entryOf(file) ?? {}
    return { ...identify(file), state: !state ? 'pending' : state === 'applied' ? state : 'partial', batch }
  })
  const missing = lost.map(({ owner, name, connection, batch }): MigrationStatus => {
    return { bundle: owner, name, connection, state: 'missing', batch }
  })
  return withMissing ? [...known, ...missing] : known
}

export async function migrate(app: Application, options: MigrateOptions): Promise<MigrationRun[]> {
  const isWanted = inBundle(app, options.bundle)
  const { files, entries, entryOf } = await survey(app)
  const batch = entries.reduce((last, entry) => Math.max(last, entry.batch), 0) + 1
  const pending = files.filter((file) => isWanted(file) && entryOf(file)?.state !== 'applied')
  return run(app, pending, { direction: 'up', batch, restart: options.restart }, options)
}

export async function rollback(app: Application, options: RollbackOptions): Promise<MigrationRun[]> {
  if (app.env === 'production' && !options.force && !options.dryRun) {
    throw new VarveError('E_ROLLBACK_REFUSED', 'Rolling back can lose data, and this is production.', {
      hint: 'Add --force, or see what it would do with --dry-run.',
    })
  }
  const isWanted = inBundle(app, options.bundle)
  const isListed = (entry: Entry) => bundleOf(app, entry) !== undefined
  const { files, entries, entryOf, lost } = await survey(app, true)
  const latestFirst = [...files.flatMap((file) => entryOf(file) ?? []), ...lost.filter(isListed)]
    .filter(isWanted)
    .sort((a, b) => b.batch - a.batch || (a.connection === b.connection ? b.id - a.id : b.time.localeCompare(a.time)))
  const chosen = options.steps
    ? latestFirst.slice(0, options.steps)
    : latestFirst.filter(({ batch }) => batch === latestFirst[0]?.batch)

  const [latest] = chosen
  const passedOver = entries.filter((entry) => latest && entry.batch > latest.batch && !isListed(entry))
  if (!options.steps && !options.bundle && passedOver[0]) {
    const problem = `The last batch is of the bundle "${passedOver[0].owner}", which is not listed.`
    const hint = 'List it again. To undo an earlier batch instead, give --bundle or --steps.'
    throw new VarveError('E_ROLLBACK_REFUSED', problem, { hint })
  }
  if (!options.force && !options.dryRun) checkNothingAbove(app, chosen, entries)

  // All are checked before any is undone.
  const migrations = chosen.map((entry) => {
    const file = files.find((each) => isSame(each, entry))
    if (typeof file?.down === 'function') return file
    const problem = `The migration "${entry.name}" cannot be rolled back: ${file ? 'it exports no down(db)' : 'its file is gone'}.`
    throw new VarveError('E_MIGRATION_INVALID', problem, { bundle: file?.bundle ?? entry.owner, file: file?.file })
  })
  return run(app, migrations, { direction: 'down', batch: 0, restart: options.restart }, options)
}

/** A bundle that requires another, or overrides one of its models, may have added to its tables since. */
function checkNothingAbove(app: Application, chosen: readonly Recorded[], entries: readonly Recorded[]): void {
  const { stack, layers } = app[SOURCES]
  const sharesModel = (aliases: string[]) =>
    layers.names('models').some((name) => {
      return aliases.every((alias) => layers.stack('models', name).some(({ bundle }) => bundle === alias))
    })
  for (const undone of chosen) {
    const later = entries.filter(({ connection, id }) => connection === undone.connection && id > undone.id)
    for (const entry of later.filter((each) => !chosen.includes(each))) {
      const [lower, upper] = [bundleOf(app, undone), bundleOf(app, entry)]
      if (!lower || !upper || stack.entries.indexOf(upper) <= stack.entries.indexOf(lower)) continue
      if (!upper.bundle.requires.includes(lower.ownAlias) && !sharesModel([lower.alias, upper.alias])) continue
      const problem = `"${upper.alias}" builds on "${lower.alias}", and its migration "${entry.name}" came later.`
      throw new VarveError('E_ROLLBACK_REFUSED', problem, { hint: 'Roll that back first, or add --force.' })
    }
  }
}

async function run(app: Application, files: MigrationFile[], attempt: Attempt, { dryRun, onEach }: MigrateOptions) {
  const previews = new Map<MigrationFile, Preview>()
  for (const name of new Set(dryRun ? files.map(({ connection }) => connection) : [])) {
    const own = files.filter(({ connection }) => connection === name)
    for (const [file, shown] of await preview(own, attempt.direction, app.database[OPEN](name)))
      previews.set(file, shown)
  }
  const done: MigrationRun[] = []
  for (const file of files) {
    if (!dryRun && !(await apply(file, app.database[OPEN](file.connection), attempt))) continue
    const result = { ...identify(file), ...previews.get(file) }
    done.push(result)
    onEach?.(result)
  }
  return done
}

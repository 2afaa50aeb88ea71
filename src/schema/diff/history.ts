import { SOURCES } from '../../bundles/sources.ts'
import type { Application } from '../../container/services.ts'
import { readTextFile } from '../../support/text-file.ts'

/** What the bundles' migrations tell of a column that no model declares any more. */
export interface History {
  /** The aliases of the bundles, in the order in which their migrations run. */
  readonly order: readonly string[]
  /** The first bundle with a migration that names the column where it works on the table. */
  makerOf(table: string, column: string): string | undefined
}

export function historyOf(app: Application): History {
  const parts = app[SOURCES].layers.all('migrations').flatMap(({ bundle, file }) =>
    readTextFile(file)
      .split(/\.(?:createTable|alterTable|table)\(\s*/)
      .map((text) => ({ bundle, text: text.replace(/["`]/g, "'") })),
  )
  return {
    order: app.bundles().map(({ alias }) => alias),
    makerOf: (table, column) =>
      parts.find(({ text }) => text.startsWith(`'${table}'`) && text.includes(`('${column}'`))?.bundle,
  }
}

import { SOURCES } from '../../bundles/sources.ts'
import type { Application } from '../../container/services.ts'
import { readTextFile } from '../../support/text-file.ts'

/** What the bundles' migrations tell of a column that no model declares any more. */
export interface PastMigrations {
  /** The aliases of the bundles, in the order in which their migrations run. */
  readonly order: readonly string[]
  /** The last bundle with a migration that makes or changes the column. */
  lastToTouch(table: string, column: string): string | undefined
}

const OPENING = /\.(?:createTable|alterTable|table)\(\s*/
// `table.text('body')` and `table.renameColumn('a', 'body')`, but no `.defaultTo('body')` further down the chain.
const COLUMN = /(?<![\w.])\w+\.(?:renameColumn\('[^']*', *|(?!comment)\w+\(\s*)'([^']*)'/g

/** The files are read only if a column is asked about, which most diffs never do. */
export function pastMigrationsOf(app: Application): PastMigrations {
  let blocks: ReturnType<typeof readBlocks> | undefined
  return {
    order: app.bundles().map(({ alias }) => alias),
    lastToTouch(table, column) {
      blocks ??= readBlocks(app)
      return blocks.findLast((block) => block.table === table && block.columns.includes(column))?.bundle
    },
  }
}

function readBlocks(
  app: Application,
): { bundle: string; table: string | undefined; columns: (string | undefined)[] }[] {
  return app[SOURCES].layers.all('migrations').flatMap(({ bundle, file }) =>
    readTextFile(file)
      .replace(/["`]/g, "'")
      .split(OPENING)
      .map((text) => ({
        bundle,
        table: text.split("'")[1],
        columns: [...text.matchAll(COLUMN)].map(([, name]) => name),
      })),
  )
}

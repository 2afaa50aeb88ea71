import { SOURCES } from '../../bundles/sources.ts'
import type { Application } from '../../container/services.ts'
import { readTextFile } from '../../support/text-file.ts'

/** What the bundles' migrations tell of a column that no model declares any more. */
export interface History {
  /** The aliases of the bundles, in the order in which their migrations run. */
  readonly order: readonly string[]
  /** The last bundle with a migration that makes or changes the column. */
  lastToTouch(table: string, column: string): string | undefined
}

const OPENING = /\.(?:createTable|alterTable|table)\(\s*/
// `table.text('body')` and `table.renameColumn('a', 'body')`, but no `.defaultTo('body')` further down the chain.
const COLUMN = /(?<![\w.])\w+\.(?:renameColumn\('[^']*', *|(?!comment)\w+\(\s*)'([^']*)'/g

export function historyOf(app: Application): History {
  const blocks = app[SOURCES].layers.all('migrations').flatMap(({ bundle, file }) =>
    readTextFile(file)
      .replace(/["`]/g, "'")
      .split(OPENING)
      .map((text) => ({
        bundle,
        table: text.split("'")[1],
        columns: [...text.matchAll(COLUMN)].map(([, name]) => name),
      })),
  )
  return {
    order: app.bundles().map(({ alias }) => alias),
    lastToTouch: (table, column) =>
      blocks.findLast((block) => block.table === table && block.columns.includes(column))?.bundle,
  }
}

import type { Knex } from 'knex'
import { Component } from '../bundles/component.ts'
import type { Memo } from '../cache/memo.ts'
import type { MaybePromise } from '../support/objects.ts'

export const MEMO: unique symbol = Symbol('memo')

/** The models by short name. `types:generate` fills this in, so that `this.Post` has the winning bundle's type. */
export interface Models {}

declare module '../bundles/component.ts' {
  interface Component extends Models {}
}

/**
 * Data and the rules about it. One instance serves every request, so it holds nothing of any of them.
 * Other models are properties: `this.Post`.
 *
 * @example
 * export default class ReportModel extends Model {
 *   async totals() {
 *     return this.db().table('invoices').sum('total')
 *   }
 * }
 */
export class Model extends Component {
  /** The name of this model's connection, if it is not the default one. */
  declare connection?: string
  declare [MEMO]?: Memo

  /** Runs once, when the model is made. The app waits for it before it serves. */
  initialize(): MaybePromise<void> {}

  /** Drops what this model's methods have cached, in every process. Call it after a write in raw SQL. */
  async clearCache(): Promise<void> {
    const memo = this[MEMO]
    if (memo) await (this.app.database?.afterCommit(() => memo.clear()) ?? memo.clear())
  }

  /** The knex instance of this model's connection, or of the one named. It connects on its first query. */
  db(name: string | undefined = this.connection): Knex {
    return this.app.database.connection(name)
  }
}

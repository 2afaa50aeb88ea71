import { Memo } from '../cache/memo.ts'
import type { Application } from '../container/services.ts'
import { methodsAbove } from '../support/methods.ts'
import type { Dictionary } from '../support/objects.ts'
import { MEMO, Model } from './model.ts'
import { type PackedEntity, packEntity, tablesOf, unpackEntity } from './table/caching.ts'
import { Repository } from './table/repository.ts'

type Method = (this: Model, ...args: unknown[]) => unknown

/** Wraps a model's own async methods, if it has the option `cache`. */
export function cacheMethods(model: Model): void {
  const framework = model instanceof Repository ? Repository.prototype : Model.prototype
  const methods = methodsAbove(Object.getPrototypeOf(model), framework)
  const memo = Memo.for(model.app, model.constructor, methods)
  if (!memo) return

  const members = model as unknown as Dictionary<Method>
  const isCached = (name: string) =>
    !(name in framework) && members[name]?.constructor.name === 'AsyncFunction' && memo.covers(name)
  const lookups = memo.options.find && model instanceof Repository ? ['find'] : []
  model[MEMO] = memo
  for (const name of [...methods.filter(isCached), ...lookups]) {
    const method = members[name] as Method
    // `this` may be the model bound to another connection.
    members[name] = function (...args) {
      const connection = this.connection ?? this.app.database?.default
      return memo.call(this, { method: name, args, context: connection }, () => method.apply(this, args))
    }
  }
}

/** Makes a cached model depend on every table that it can read. It reaches other models, so it comes late. */
export function watchTables(model: Model): void {
  model[MEMO]?.dependOnModels()
  if (model instanceof Repository) model[MEMO]?.dependOn(tablesOf(model))
}

/** Lets every store hold entities. */
export function addEntityType({ cache, registry }: Application): void {
  cache?.addType?.<PackedEntity>('Entity', {
    reduce: packEntity,
    revive: (packed) => unpackEntity(registry.models[packed[1]?.model ?? ''] as Model, packed),
  })
}

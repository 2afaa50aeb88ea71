import { Model } from '../model.ts'
import { DECLARATION, type Declaration } from './mapping/definition.ts'

class Repository extends Model {
  static with(declaration: Declaration): typeof Repository {
    // biome-ignore lint/complexity/noThisInStatic: it extends whichever subclass it is called on
    return Object.assign(class extends this {}, { [DECLARATION]: declaration })
  }
}

/** The base class of a model that maps one table. */
export function TableModel(declaration: Declaration): typeof Repository {
  return Repository.with(declaration)
}

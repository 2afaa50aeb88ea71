import { createApp } from '../support/app.js'

const IMPORTS = "import { belongsTo, column, hasMany, hasOne, manyToMany, override, TableModel } from 'varve'\n"

/** The files of models from their default exports: `{ Post: 'TableModel({})', 'seo/Post': 'override(...)' }`. */
export function modelFiles(models) {
  const file = ([key, source]) => {
    const [name, bundle = 'app'] = key.split('/').reverse()
    const body = source.includes('export default') ? source : `export default ${source}`
    return [`bundles/${bundle}/models/${name}Model.js`, IMPORTS + body]
  }
  return Object.fromEntries(Object.entries(models).map(file))
}

export function appWith(models, connections = { main: 'sqlite::memory:' }, config = {}) {
  const app = { providers: { database: 'DatabaseProvider' } }
  return createApp(modelFiles(models), { config: { app, database: { connections }, ...config } })
}

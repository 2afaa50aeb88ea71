// Preloaded on Node 24, for both contenders: the checkout's better-sqlite3 is compiled for the Node that installed it.
import { createRequire, registerHooks } from 'node:module'
import { pathToFileURL } from 'node:url'

const url = pathToFileURL(createRequire(import.meta.url).resolve('better-sqlite3-node24')).href

registerHooks({
  resolve: (name, context, next) => (name === 'better-sqlite3' ? { url, shortCircuit: true } : next(name, context)),
})

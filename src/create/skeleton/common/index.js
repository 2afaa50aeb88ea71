import { App } from 'varve'
import bundles from './bundles/index.js'

await new App(bundles, { pathBase: import.meta.dirname }).run()

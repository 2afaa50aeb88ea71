import { App } from 'varve'

await new App(['./bundles/music', './bundles/badges', './bundles/sales'], { pathBase: import.meta.dirname }).run()

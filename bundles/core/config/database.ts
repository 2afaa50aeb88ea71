import { join } from 'node:path'
import type { ConfigContext, DatabaseConfig } from 'varve'

export default ({ app }: ConfigContext): DatabaseConfig => ({
  default: 'main',
  /** A connection is a URL, a knex config, or a function that returns a knex instance. */
  connections: {
    main: process.env.DATABASE_URL || `sqlite:${join(app.pathStorage, 'app.sqlite')}`,
  },
})

import { testApp } from 'varve/testing'
import { afterAll, beforeAll } from 'vitest'
import { createDatabase } from '../support/databases.js'
import { tempFolder } from '../support/files.js'

export const PASSWORD = 'correct horse'

/** Real hashes are slow by design. One test keeps the real cost. */
export const QUICK = { models: { User: { scrypt: { ln: 4 } } }, users: { throttle: { limit: 1000 } } }

/** Boots bundles on a new database for one suite. The result's `app` is there once the suite's tests run. */
export function useSite(dialect, bundles, config = {}) {
  const site = { mails: [], logged: [] }
  let database
  let count = 0
  beforeAll(async () => {
    database = await createDatabase(dialect)
    const to = [{ write: (line) => site.logged.push(JSON.parse(line)) }]
    site.app = await testApp(bundles, {
      pathBase: tempFolder(),
      services: { mailer: { send: async (mail) => site.mails.push(mail) } },
      config: { ...QUICK, database: { connections: { main: database.url } }, loggers: { error: { to } }, ...config },
    })
  })
  afterAll(async () => {
    await site.app?.close()
    await database?.drop()
  })

  /** A client that has registered and is logged in. Its `email` is its account's. */
  site.member = async (name = 'Ann') => {
    const client = Object.assign(site.app.client(), { email: `member${++count}@example.com` })
    await client.get('/register')
    await client.submit({ name, email: client.email, password: PASSWORD })
    return client
  }
  return site
}

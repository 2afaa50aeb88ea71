import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import Sqlite from 'better-sqlite3'

export const BENCH = join(import.meta.dirname, '..')

const work = mkdtempSync(join(tmpdir(), 'varve-bench-'))
process.on('exit', () => rmSync(work, { recursive: true, force: true }))

export const PRODUCTS = Array.from({ length: 1000 }, (_, index) => ({
  id: index + 1,
  name: `${['Hammer', "Carpenter's pencil", 'Nuts & bolts', 'Spirit level'][index % 4]} ${index + 1}`,
  description: `A sturdy tool for the workshop, ${index % 3 ? 'made to last for years' : 'sized <10 cm and "handy"'}.`,
  price: 5 + ((index * 7) % 90),
  stock: index % 5,
}))

export const DATABASE = join(work, 'shop.sqlite')
const db = new Sqlite(DATABASE)
db.pragma('journal_mode = wal')
db.exec('create table products (id integer primary key, name text, description text, price integer, stock integer)')
const insert = db.prepare('insert into products values (:id, :name, :description, :price, :stock)')
db.transaction(() => PRODUCTS.map((product) => insert.run(product)))()
db.close()

// Every contender, here and in child processes, runs as in production and on this database.
Object.assign(process.env, { NODE_ENV: 'production', APP_ENV: 'production', DATABASE_URL: `sqlite:${DATABASE}` })
delete process.env.REDIS_URL

/** bench/app as a created application: a folder of its own, with `varve` in node_modules, and any further files. */
export function createApp(files = {}) {
  const folder = mkdtempSync(join(work, 'app-'))
  cpSync(join(BENCH, 'app'), folder, { recursive: true })
  for (const [name, text] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), text)
  }
  mkdirSync(join(folder, 'node_modules'))
  symlinkSync(join(BENCH, '..'), join(folder, 'node_modules/varve'))
  return folder
}

/** That application, booted in this process. */
export async function bootApp() {
  const { App } = await import('../../dist/src/index.js')
  return new App(['./bundles/app'], { pathBase: createApp() }).boot()
}

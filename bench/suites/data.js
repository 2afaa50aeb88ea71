import Sqlite from 'better-sqlite3'
import { eq, sql } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/better-sqlite3'
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import knex from 'knex'
import { Model } from 'objection'
import { compareCalls } from '../lib/compare.js'
import { bootApp, DATABASE } from '../lib/fixture.js'
import { sqlite } from '../peers/common.js'

const app = await bootApp()
const { Product } = app.registry.models
const driver = new Sqlite(DATABASE)
const db = knex(sqlite())

const orm = drizzle(driver)
const products = sqliteTable('products', {
  id: integer().primaryKey(),
  name: text(),
  description: text(),
  price: integer(),
  stock: integer(),
})
const prepared = orm
  .select()
  .from(products)
  .where(eq(products.id, sql.placeholder('id')))
  .prepare()

class ObjectionProduct extends Model {
  static tableName = 'products'
}
ObjectionProduct.knex(db)

const keyOf = (call) => (call % 1000) + 1
await compareCalls('find(key) on SQLite', {
  Varve: (call) => Product.find(keyOf(call)),
  knex: (call) =>
    db('products')
      .where({ id: keyOf(call) })
      .first(),
  Drizzle: (call) =>
    orm
      .select()
      .from(products)
      .where(eq(products.id, keyOf(call)))
      .get(),
  'Drizzle, prepared': (call) => prepared.get({ id: keyOf(call) }),
})

const everything = driver.prepare('select * from products')
await compareCalls('1,000 entities', {
  Varve: () => Product.findAll(),
  'bare better-sqlite3': () => everything.all(),
  Objection: () => ObjectionProduct.query(),
})
await Promise.all([app.close(), db.destroy()])

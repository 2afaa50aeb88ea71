// An AdonisJS application in one file: Edge, Lucid and the body parser, without the starter kit's sessions and Shield.
import 'reflect-metadata'
import { Ignitor } from '@adonisjs/core'
import { defineConfig as bodyParser } from '@adonisjs/core/bodyparser'
import { drivers, defineConfig as encryption } from '@adonisjs/core/encryption'
import { defineConfig as http } from '@adonisjs/core/http'
import { defineConfig as logger } from '@adonisjs/core/logger'
import { defineConfig as database } from '@adonisjs/lucid'
import { BaseModel, column } from '@adonisjs/lucid/orm'
import { EDGE_TEMPLATES, sqlite, TITLE } from './common.js'

class Product extends BaseModel {}
for (const name of ['id', 'name', 'description', 'price', 'stock'])
  column({ isPrimary: name === 'id' })(Product.prototype, name)

class ProductsController {
  async index({ view }) {
    return view.render('index', { title: TITLE, products: await Product.query().orderBy('id').limit(20) })
  }
}

const key = 'a key that only this benchmark uses'
const config = {
  app: { appKey: key, http: http({}) },
  encryption: encryption({ default: 'gcm', list: { gcm: drivers.aes256gcm({ id: 'gcm', keys: [key] }) } }),
  logger: logger({ default: 'app', loggers: { app: { enabled: false } } }),
  bodyparser: bodyParser({}),
  database: database({ connection: 'main', connections: { main: sqlite() } }),
}
const providers = [
  () => import('@adonisjs/core/providers/app_provider'),
  () => import('@adonisjs/core/providers/edge_provider'),
  () => import('@adonisjs/lucid/database_provider'),
]

process.env.HOST = '127.0.0.1'
await new Ignitor(new URL('./', import.meta.url), { importer: (name) => import(name) })
  .tap((app) => {
    app.rcContents({ providers, directories: { views: EDGE_TEMPLATES.slice(import.meta.dirname.length + 1) } })
    app.useConfig(config)
    app.booted(async () => {
      const router = await app.container.make('router')
      router.use([() => import('@adonisjs/core/bodyparser_middleware')])
      router.get('/products', [ProductsController, 'index'])
    })
  })
  .httpServer()
  .start()

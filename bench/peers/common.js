import { join } from 'node:path'

/** The list page is valid Twig and valid Nunjucks, so those peers render Varve's very files. */
export const TEMPLATES = join(import.meta.dirname, '../app/bundles/app/templates')
export const EDGE_TEMPLATES = join(import.meta.dirname, 'templates')
export const PAGE = 'controllers/Product/index.twig'
export const TITLE = 'Tools & more'

export const PORT = Number(process.env.PORT)
export const sqlite = () => ({
  client: 'better-sqlite3',
  connection: { filename: process.env.DATABASE_URL.slice('sqlite:'.length) },
  useNullAsDefault: true,
})

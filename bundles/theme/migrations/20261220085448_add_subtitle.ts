import type { Knex } from 'varve'

export async function up(db: Knex) {
  await db.schema.alterTable('posts', (table) => {
    table.string('subtitle', 200)
  })
}

export async function down(db: Knex) {
  await db.schema.alterTable('posts', (table) => {
    table.dropColumn('subtitle')
  })
}

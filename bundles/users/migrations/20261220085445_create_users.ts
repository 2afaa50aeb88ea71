import type { Knex } from 'varve'

export async function up(db: Knex) {
  await db.schema.createTable('users', (table) => {
    table.increments('id')
    table.string('name', 80).notNullable()
    table.string('email', 190).notNullable()
    table.string('password_hash', 255).notNullable()
    table.string('session_stamp', 32).notNullable()
    table.jsonb('roles').notNullable()
    table.datetime('created_at', { useTz: false, precision: 3 }).notNullable()
    table.unique(['email'])
  })

  await db.schema.createTable('password_resets', (table) => {
    table.string('token_hash', 100).notNullable()
    table.integer('user_id').unsigned().notNullable()
    table.datetime('expires_at', { useTz: false, precision: 3 }).notNullable()
    table.primary(['token_hash'])
    table.index(['user_id'])
    table.foreign('user_id').references('id').inTable('users').onDelete('cascade')
  })
}

export async function down(db: Knex) {
  await db.schema.dropTable('password_resets')
  await db.schema.dropTable('users')
}

import type { Knex } from 'varve'

export async function up(db: Knex) {
  await db.schema.createTable('posts', (table) => {
    table.increments('id')
    table.string('slug', 100).notNullable()
    table.string('title', 200).notNullable()
    table.text('body').notNullable()
    table.enum('status', ['draft', 'scheduled', 'published']).notNullable().defaultTo('draft')
    table.datetime('published_at', { useTz: false, precision: 3 })
    table.integer('author_id').unsigned().notNullable()
    table.datetime('created_at', { useTz: false, precision: 3 }).notNullable()
    table.datetime('updated_at', { useTz: false, precision: 3 }).notNullable()
    table.unique(['slug'])
    table.index(['author_id'])
    table.index(['status', 'published_at'])
    table.foreign('author_id').references('id').inTable('users').onDelete('cascade')
  })

  await db.schema.createTable('comments', (table) => {
    table.increments('id')
    table.integer('post_id').unsigned().notNullable()
    table.integer('author_id').unsigned().notNullable()
    table.text('text').notNullable()
    table.datetime('created_at', { useTz: false, precision: 3 }).notNullable()
    table.index(['post_id'])
    table.index(['author_id'])
    table.foreign('post_id').references('id').inTable('posts').onDelete('cascade')
    table.foreign('author_id').references('id').inTable('users').onDelete('cascade')
  })

  await db.schema.createTable('tags', (table) => {
    table.increments('id')
    table.string('name', 40).notNullable()
    table.unique(['name'])
  })

  await db.schema.createTable('post_tag', (table) => {
    table.integer('post_id').unsigned().notNullable()
    table.integer('tag_id').unsigned().notNullable()
    table.primary(['post_id', 'tag_id'])
    table.index(['tag_id'])
    table.foreign('post_id').references('id').inTable('posts').onDelete('cascade')
    table.foreign('tag_id').references('id').inTable('tags').onDelete('cascade')
  })
}

export async function down(db: Knex) {
  await db.schema.dropTable('post_tag')
  await db.schema.dropTable('tags')
  await db.schema.dropTable('comments')
  await db.schema.dropTable('posts')
}

export type { Knex } from 'knex'
export type { MigrationContext } from './files.ts'
export { type MigrationStatus, Migrations } from './migrations.ts'

import { relative } from 'node:path'
import { OPTIONS } from '../../../database/database.ts'
import { targetBundle } from '../../../generate/make/subject.ts'
import { writeMigration } from '../../../migrations/new-file.ts'
import { literal } from '../../../schema/source.ts'
import { Command, type Flags } from '../../command.ts'

export default class MigrationCommand extends Command {
  static description = 'Write an empty migration'
  static boots = 'services' as const
  static args = ['name']
  static flags: Flags = {
    bundle: { type: 'string', description: 'The bundle to write it in; the last one by default' },
    connection: { type: 'string', description: 'The connection that it runs on' },
  }

  run(name = '') {
    const { app } = this
    const connection = this.flag<string>('connection')
    if (connection !== undefined) app.database[OPTIONS](connection)
    const parts = [
      "import type { Knex } from 'varve'",
      ...(connection ? [`export const connection = ${literal(connection)}`] : []),
      "export async function up(db: Knex) {\n  // await db.schema.createTable('notes', (table) => {\n  //   table.increments('id')\n  // })\n}",
      "export async function down(db: Knex) {\n  // await db.schema.dropTable('notes')\n}\n",
    ]
    const bundle = targetBundle(app, this.flag<string>('bundle')).alias
    this.output.line(`Created ${relative(app.pathBase, writeMigration(app, bundle, name, parts.join('\n\n')))}`)
  }
}

import { describe, expect, it } from 'vitest'
import { appOn, database, migration } from './support.js'

const SCHEMA = `
  create table [parent] (
    id integer primary key autoincrement, -- the key, of course
    name varchar(20) not null collate nocase check (length(name) > 0),
    code text unique, spare text default 'a,b', size int,
    double int generated always as (size * 2)
  );
  create table child (id integer primary key, parent_id int references parent (id) on delete cascade);
  create table log (text text);
  create index by_name on parent (lower(name)) where size > 0;
  create index by_code on parent (code, size);
  create trigger logs after insert on parent begin insert into log values (new.name); end;
  create trigger touches after insert on child begin update parent set size = size + 1 where id = new.parent_id; end;
  create view names as select name from parent;
  insert into parent (name, code, size) values ('Ann', 'a', 0), ('Bob', 'b', 0), ('Gone', 'c', 0);
  delete from parent where id = 3;
  insert into child values (1, 1), (2, 2);
  pragma foreign_keys = off;
  insert into child values (3, 99);`

async function open(change, rest) {
  const server = await database('sqlite')
  await server.script(SCHEMA)
  return appOn({ main: server.url }, { 'bundles/app/migrations/1.js': migration(change, '', rest) })
}
const alter = (body, table = 'parent') => `await db.schema.alterTable('${table}', (t) => { ${body} })`
const objects = (db) =>
  db('sqlite_master').whereIn('type', ['index', 'trigger', 'view']).whereNotNull('sql').orderBy('name').pluck('sql')

describe('changing a parent table on SQLite', () => {
  const changes = [
    "t.dropColumn('spare')",
    "t.text('name').notNullable().alter()",
    "t.setNullable('name')",
    "t.dropUnique('code')",
    "t.datetime('seen').defaultTo(db.fn.now(3))",
    "t.integer('other').references('parent.id')",
  ]
  for (const rest of ['', 'export const config = { transaction: false }']) {
    it.each(changes)(`loses nothing with %s ${rest && 'outside a transaction'}`, async (change) => {
      const { db, migrations } = await open(alter(change), rest)
      const before = await objects(db)
      await migrations.migrate()
      expect(await objects(db)).toEqual(before)
      expect(await db('child').pluck('id')).toEqual([1, 2, 3])
      expect(await db('parent').where('name', 'ANN').select('id', 'double')).toEqual([{ id: 1, double: 2 }])
      expect(await db('parent').insert({ name: 'Cy' })).toEqual([4])
      expect(await db('log').pluck('text')).toEqual(['Ann', 'Bob', 'Gone', 'Cy'])
      await expect(db('parent').insert({ name: '' })).rejects.toThrow('CHECK')
      await db('parent').where('id', 1).delete()
      expect(await db('child').pluck('id')).toEqual([2, 3])
    })
  }

  it('drops the indexes of a dropped column with it', async () => {
    const { db, migrations } = await open(alter("t.dropColumn('code')"))
    await migrations.migrate()
    expect(await db('sqlite_master').where('type', 'index').pluck('name')).toEqual(['by_name'])
  })

  it('keeps the values of a column that becomes the key', async () => {
    const { db, migrations } = await open(`await db.raw('create table pairs (a integer, b text)')
      await db('pairs').insert([{ a: 7, b: 'x' }, { a: 3, b: 'y' }])
      ${alter("t.primary(['a'])", 'pairs')}`)
    await migrations.migrate()
    expect(await db('pairs').orderBy('b').pluck('a')).toEqual([7, 3])
  })

  it('drops a foreign key that is written on its column', async () => {
    const { db, migrations } = await open(alter("t.dropForeign('parent_id')", 'child'))
    await migrations.migrate()
    expect(await db.raw('pragma foreign_key_list(child)')).toEqual([])
  })

  it.each([
    [alter("t.dropColumn('name')"), /(view|trigger).*name/],
    [alter("t.dropColumn('nmae')"), 'Did you mean "name"'],
    [
      `await db.raw('create table tags (code references parent (code))'); ${alter("t.dropColumn('code')")}`,
      'key of "tags" would point',
    ],
    ["await db('parent').delete()", 'Rows of "child" would point'],
  ])('refuses %s', async (change, message) => {
    const { db, migrations } = await open(change)
    await expect(migrations.migrate()).rejects.toThrow(message)
    expect(await db('names').pluck('name')).toEqual(['Ann', 'Bob'])
    expect(await db.raw('pragma foreign_keys')).toEqual([{ foreign_keys: 1 }])
  })
})

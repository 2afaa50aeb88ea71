import { cpSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { chinook, createChinook, createDatabase, eachDatabase } from '../support/databases.js'
import { writeFiles } from '../support/files.js'
import { NO_DIFFERENCE, openApp, read, typeCheck, unordered } from './support.js'

/** Parents first. */
const COUNTS = {
  Artist: 275,
  Album: 347,
  Genre: 25,
  MediaType: 5,
  Track: 3503,
  Playlist: 18,
  PlaylistTrack: 8715,
  Employee: 8,
  Customer: 59,
  Invoice: 412,
  InvoiceLine: 2240,
}

const TRIGGERS = {
  sqlite:
    'create trigger shouts after insert on Artist begin update Artist set Name = upper(Name) where ArtistId = new.ArtistId; end',
  postgres: `create function shout() returns trigger as $$ begin new.name = upper(new.name); return new; end $$ language plpgsql;
      create trigger shouts before insert on artist for each row execute function shout()`,
  mysql: 'create trigger shouts before insert on Artist for each row set new.Name = upper(new.Name)',
}

async function countsIn(app, connection = 'main') {
  const counts = {}
  for (const name of Object.keys(COUNTS)) counts[name] = await app.registry.models[name].on(connection).query().count()
  return counts
}

eachDatabase(
  'Chinook',
  (dialect) => {
    let source
    let empty
    let scaffolded
    /** A new app with the scaffolded models. A process reads each file only once. */
    const withModels = (connections, changed = {}) => {
      const app = openApp(connections, {})
      cpSync(join(scaffolded.pathBase, 'bundles/app/models'), join(app.pathBase, 'bundles/app/models'), {
        recursive: true,
      })
      writeFiles(join(app.pathBase, 'bundles/app'), changed)
      return app
    }
    beforeAll(async () => {
      ;[source, empty] = await Promise.all([createChinook(dialect), createDatabase(dialect)])
      await source.script(TRIGGERS[dialect])
      scaffolded = openApp({ main: source.url }, {})
      await scaffolded.command('db:scaffold --bundle app --crud')
      await scaffolded.close()
    })
    afterAll(() => Promise.all([source.drop(), empty.drop()]))

    it('is scaffolded into models that pass the type checker and match the database', async () => {
      const files = readdirSync(join(scaffolded.pathBase, 'bundles/app/models'))
      expect(files.sort()).toEqual(
        Object.keys(COUNTS)
          .map((name) => `${name}Model.ts`)
          .sort(),
      )
      writeFiles(scaffolded.pathBase, {
        'bundles/app/use.ts': `import { app } from 'varve'
        const [album] = await app().registry.models.Album.query().with('artist', 'tracks.playlists').all()
        export const name: string | null | undefined = album?.tracks[0]?.playlists[0]?.name
        // @ts-expect-error
        export const title: number | undefined = album?.title`,
      })
      expect(await typeCheck(scaffolded.pathBase, source.url)).toBe('No type errors')

      const app = withModels({ main: source.url })
      expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)
      const { Playlist, Employee } = app.registry.models
      expect((await Playlist.query().with('tracks').all()).flatMap(({ tracks }) => tracks)).toHaveLength(8715)
      const manager = await (await Employee.find(2)).load('reportsToEmployee', 'employees')
      expect([manager.reportsToEmployee.lastName, manager.employees.length]).toEqual(['Adams', 3])
      await app.close()
    })

    it('is made anew from the models, and copied through them', async () => {
      const app = withModels({ main: empty.url, old: source.url })
      await app.evolve('--bundle app')
      for (const name of Object.keys(COUNTS)) {
        const model = app.registry.models[name]
        await model.createMany((await model.on('old').findAll()).map((row) => ({ ...row })))
      }
      expect(await countsIn(app)).toEqual(COUNTS)
      expect(await app.registry.models.Invoice.query().sum('total')).toBe('2328.60')
      expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)
      await app.close()
    })

    it('loses nothing when columns of parent tables are added, altered and dropped, and that is rolled back', async () => {
      const app = withModels(
        { main: source.url },
        {
          'models/ArtistModel.ts': read(scaffolded, 'models/ArtistModel.ts')
            .replace('maxLength: 120', 'maxLength: 200')
            .replace('columns: {', '$& rank: column.int(), seenAt: column.datetime({ default: "now" }),'),
          'models/AlbumModel.ts': read(scaffolded, 'models/AlbumModel.ts').replace(/ +title: .*\n/, ''),
        },
      )
      await app.command('db:status')
      const before = unordered(await app.schema())
      const isIntact = async (more) => {
        expect(await countsIn(app)).toEqual(COUNTS)
        const [table, id, name] =
          dialect === 'postgres' ? ['artist', 'artist_id', 'name'] : ['Artist', 'ArtistId', 'Name']
        const artists = () => app.database.connection().table(table)
        await artists().insert({ [id]: 999, [name]: 'new', ...more })
        expect(await artists().where(id, 999).pluck(name)).toEqual(['NEW'])
        await artists().where(id, 999).delete()
        await expect(artists().where(id, 1).delete()).rejects.toThrow(/foreign key/i)
      }
      await app.evolve()
      expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)
      await isIntact({ rank: 1 })
      await app.command('db:rollback')
      expect(unordered(await app.schema())).toEqual(before)
      await isIntact()
      await app.close()
    })
  },
  chinook,
)

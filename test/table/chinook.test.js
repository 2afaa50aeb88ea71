import { expect, test } from 'vitest'
import { chinook, createChinook, eachDatabase } from '../support/databases.js'
import { createTables, failure, withModels } from './support.js'

const MODELS = {
  Artist: `TableModel({ columns: { artistId: column.id(), name: column.string({ nullable: true }) },
    relations: { albums: hasMany('Album') } })`,
  Album: `TableModel({ columns: { albumId: column.id(), title: column.string(), artistId: column.int() },
    relations: { artist: belongsTo('Artist'), tracks: hasMany('Track') } })`,
  Track: `TableModel({
    columns: { trackId: column.id(), name: column.string(), albumId: column.int({ nullable: true }),
      composer: column.string({ nullable: true }), milliseconds: column.int(), unitPrice: column.decimal() },
    relations: { album: belongsTo('Album'), playlists: manyToMany('Playlist') } })`,
  Playlist: `TableModel({ columns: { playlistId: column.id(), name: column.string() }, relations: { tracks: manyToMany('Track') } })`,
  PlaylistTrack: `TableModel({ key: ['playlistId', 'trackId'], columns: { playlistId: column.int(), trackId: column.int() },
    relations: { track: belongsTo('Track') } })`,
  Employee: `TableModel({
    columns: { employeeId: column.id(), firstName: column.string(), reportsTo: column.int({ nullable: true }), hireDate: column.datetime() },
    relations: { manager: belongsTo('Employee', { foreignKey: 'reportsTo' }), reports: hasMany('Employee') } })`,
  Invoice: `TableModel({ columns: { invoiceId: column.id(), invoiceDate: column.datetime(), billingCountry: column.string(), total: column.decimal() } })`,
}

const snake = (name) => name.replace(/\B[A-Z]/g, '_$&').toLowerCase()
const pascal = (name) => name[0].toUpperCase() + name.slice(1)

eachDatabase(
  'Chinook',
  (dialect) => {
    const style = dialect === 'postgres' ? snake : pascal
    const t = withModels(dialect, MODELS, {
      create: createChinook,
      tables: false,
      options: { naming: { table: style, column: style } },
    })
    const tracks = () => t.Track.query()

    test('artists with albums with tracks take 3 queries', async () => {
      let artists
      const queries = await t.queries(async () => {
        artists = await t.Artist.query().with('albums.tracks').all()
      })
      expect(queries).toHaveLength(3)
      expect(artists).toHaveLength(275)
      expect(artists.flatMap(({ albums }) => albums).flatMap(({ tracks }) => tracks)).toHaveLength(3503)
      expect(artists.find(({ name }) => name === 'Iron Maiden').albums).toHaveLength(21)
      expect(await t.Artist.find('6')).toEqual({ artistId: 6, name: 'Antônio Carlos Jobim' })
    })

    test('playlists go through their composite-key table', async () => {
      let playlists
      expect(await t.queries(async () => (playlists = await t.Playlist.query().with('tracks').all()))).toHaveLength(2)
      expect(playlists.flatMap(({ tracks }) => tracks)).toHaveLength(8715)
      const entry = await t.PlaylistTrack.find({ playlistId: 1, trackId: 3402 })
      expect(await t.PlaylistTrack.find([1, 3402])).toEqual(entry)
      expect((await entry.load('track')).track.trackId).toBe(3402)
      expect(await t.PlaylistTrack.find([2, 1])).toBeNull()
      expect(await failure(() => t.PlaylistTrack.find(1))).toMatchObject({ code: 'E_CONDITION_INVALID' })
    })

    test('employees have managers and reports', async () => {
      const [andrew, nancy] = await t.Employee.query().with('manager', 'reports').orderBy('employeeId').all()
      expect(andrew).toMatchObject({
        manager: null,
        hireDate: new Date('2002-08-14Z'),
        reports: [{ firstName: 'Nancy' }, { firstName: 'Michael' }],
      })
      expect(nancy.manager.firstName).toBe('Andrew')
      const underAndrew = t.Employee.query().where('manager.manager.firstName', 'Andrew')
      expect(await underAndrew.orderBy('employeeId').pluck('employeeId')).toEqual([3, 4, 5, 7, 8])
    })

    test('the invoices total exactly 2328.60', async () => {
      const invoices = t.Invoice.query()
      expect(await invoices.sum('total')).toBe('2328.60')
      expect([await invoices.count(), await invoices.min('total'), await invoices.max('total')]).toEqual([
        412,
        '0.99',
        '25.86',
      ])
      expect(await invoices.avg('total')).toBeCloseTo(2328.6 / 412, 9)
      expect(await invoices.min('invoiceDate')).toEqual(new Date('2021-01-01Z'))
      expect(
        await invoices
          .clone()
          .where({ invoiceDate: new Date('2021-01-01Z') })
          .pluck('total'),
      ).toEqual(['1.98'])
      expect(await invoices.clone().orderBy('total', 'desc').limit(2).sum('total')).toBe('49.72')
      invoices.where({ invoiceId: [] })
      expect([await invoices.sum('total'), await invoices.max('total'), await invoices.exists()]).toEqual([
        '0.00',
        null,
        false,
      ])
    })

    test('groups, having and distinct', async () => {
      const countries = t.Invoice.query()
        .select('billingCountry', { revenue: { sum: 'total' }, invoices: { count: '*' } })
        .groupBy('billingCountry')
      expect(await countries.count()).toBe(24)
      expect(
        await countries.having('revenue', '>', 195).having('invoices', '>', 1).orderBy('revenue', 'desc').all(),
      ).toEqual([
        { billingCountry: 'USA', revenue: '523.06', invoices: 91 },
        { billingCountry: 'Canada', revenue: '303.96', invoices: 56 },
        { billingCountry: 'France', revenue: '195.10', invoices: 35 },
      ])
      expect(await countries.paginate({ page: 2, perPage: 2 })).toMatchObject({ total: 3, items: [{ invoices: 35 }] })
      expect(await tracks().select('unitPrice').distinct().orderBy('unitPrice').all()).toEqual([
        { unitPrice: '0.99' },
        { unitPrice: '1.99' },
      ])
      expect((await failure(() => tracks().select('name').groupBy('albumId').all())).message).toContain(
        '"name" has no single value',
      )
    })

    test('every kind of condition agrees with the same test in JavaScript', async () => {
      const all = await tracks().orderBy('trackId').plain().all()
      const many = Array.from({ length: 70_000 }, (_, n) => n * 2)
      const cases = [
        [(q) => q.where({ albumId: [1, 8], composer: null }), (r) => [1, 8].includes(r.albumId) && r.composer === null],
        [(q) => q.where('composer', ['AC/DC', null]), (r) => r.composer === 'AC/DC' || r.composer === null],
        [(q) => q.where('composer', '!=', null), (r) => r.composer !== null],
        [(q) => q.where('trackId', 'in', many), (r) => r.trackId % 2 === 0],
        [(q) => q.where('trackId', 'not in', []), () => true],
        [(q) => q.where('trackId', [1, 'abc', 2 ** 40]), (r) => r.trackId === 1],
        [(q) => q.where('unitPrice', '>', '0.995'), (r) => r.unitPrice === '1.99'],
        [(q) => q.where({ unitPrice: 1.99 }), (r) => r.unitPrice === '1.99'],
        [(q) => q.where('milliseconds', 'between', [1000, 7000]), (r) => r.milliseconds <= 7000],
        [(q) => q.where('name', 'like', 'LOVE%'), (r) => /^love/i.test(r.name)],
        [(q) => q.where('name', 'contains', '%'), (r) => r.name.includes('%')],
        [(q) => q.where('name', 'contains', '['), (r) => r.name.includes('[')],
        [(q) => q.where('name', 'endsWith', '?'), (r) => r.name.endsWith('?')],
        [(q) => q.where('name', 'startsWith', "Don't"), (r) => /^don't/i.test(r.name)],
        [
          (q) => q.where({ albumId: 1 }).orWhere({ albumId: 3 }).where('trackId', '<', 5),
          (r) => r.albumId === 1 || (r.albumId === 3 && r.trackId < 5),
        ],
        [
          (q) => q.where((g) => g.where({ albumId: 1 }).orWhere({ albumId: 3 })).where('trackId', '<', 5),
          (r) => [1, 3, 4].includes(r.trackId),
        ],
        [
          (q) => q.whereNot((g) => g.where('trackId', '>', 2).where('trackId', '<', 3503)),
          (r) => [1, 2, 3503].includes(r.trackId),
        ],
        [(q) => q.where('albumId', 'in', t.Album.query().where({ artistId: 1 })), (r) => [1, 4].includes(r.albumId)],
        [(q) => q.where('albumId', 'in', t.Album.query().orderBy('albumId').limit(2)), (r) => r.albumId <= 2],
        [
          (q) => q.where('milliseconds', '>=', tracks().select({ most: { max: 'milliseconds' } })),
          (r) => r.trackId === 2820,
        ],
        [(q) => q.where('album.artist.name', 'AC/DC'), (r) => [1, 4].includes(r.albumId)],
        [(q) => q.whereHas('playlists', (p) => p.where({ playlistId: 18 })), (r) => r.trackId === 597],
        [
          (q) => q.whereRaw("milliseconds < :most or name = 'Am I Evil?'", { most: 5000 }),
          (r) => r.milliseconds < 5000 || r.name === 'Am I Evil?',
        ],
      ]
      for (const [narrow, keep] of cases) {
        const expected = all.filter(keep).map(({ trackId }) => trackId)
        expect(expected).not.toEqual([])
        expect(await narrow(tracks()).orderBy('trackId').pluck('trackId'), String(narrow)).toEqual(expected)
      }
      expect(await t.Artist.query().whereHasNo('albums').count()).toBe(71)
    })

    test.each([
      ['E_COLUMN_NOT_FOUND', (q) => q.where('name; drop table x', 1)],
      ['E_COLUMN_NOT_FOUND', (q) => q.orderBy('constructor')],
      ['E_COLUMN_NOT_FOUND', (q) => q.select('*')],
      ['E_OPERATOR_INVALID', (q) => q.where('name', '= 1 or 1 =', 1)],
      ['E_DIRECTION_INVALID', (q) => q.orderBy('name', 'asc, 1')],
      ['E_RELATION_NOT_FOUND', (q) => q.with('album.artsit')],
      ['E_CONDITION_INVALID', (q) => q.where({ name: undefined })],
      ['E_CONDITION_INVALID', (q) => q.where({ name: { name: 1 } })],
      ['E_CONDITION_INVALID', (q) => q.where('name', [['a']])],
      ['E_CONDITION_INVALID', (q) => q.where('trackId', '>', 'abc')],
      ['E_CONDITION_INVALID', () => t.Track.findOne(undefined)],
      ['E_CONDITION_INVALID', () => t.Track.findAll(undefined)],
      ['E_CONDITION_INVALID', () => t.Track.find(undefined)],
      ['E_QUERY_INVALID', (q) => q.limit('1; select')],
      ['E_QUERY_INVALID', (q) => q.whereRaw('name = :name', {})],
      ['E_QUERY_INVALID', (q) => q.whereRaw('name not in (:names)', { names: [] })],
      ['E_CURSOR_INVALID', (q) => q.cursorPaginate({ after: 'nonsense' })],
    ])('%s: %s', async (code, misuse) => {
      expect(
        await t.queries(async () => expect(await failure(() => misuse(tracks()))).toMatchObject({ code })),
      ).toEqual([])
    })

    test('a value of another type is never coerced by the database', async () => {
      expect([
        await t.Track.find('1abc'),
        await t.Track.findOne({ name: 0 }),
        await t.Track.findOne({ name: false }),
      ]).toEqual([null, null, null])
    })

    test('eager loading takes conditions, an order, a limit for each owner, and can be required', async () => {
      const longest = (query) =>
        query.where('milliseconds', '>', 2_900_000).orderBy('milliseconds', 'desc').select('name').limit(1)
      const albums = await t.Album.query().with('tracks', longest, { required: true }).orderBy('albumId').all()
      expect(albums.map(({ albumId, tracks }) => [albumId, tracks.length])).toEqual([
        [227, 1],
        [229, 1],
        [253, 1],
      ])
      expect(albums[0].tracks).toEqual([{ trackId: 2820, name: 'Occupation / Precipice', albumId: 227 }])
      expect(await t.Artist.query().with('albums', { required: true }).count()).toBe(204)
      const plain = await t.Album.query().with('artist').plain().orderBy('albumId').first()
      expect(plain.artist).toStrictEqual({ artistId: 1, name: 'AC/DC' })
    })

    test('pages and cursors cover every row once, also over nulls and ties', async () => {
      for (const direction of ['asc', 'desc']) {
        const query = tracks().where('trackId', '<=', 300).orderBy('composer', direction).orderBy('unitPrice')
        const expected = await query.clone().orderBy('trackId').all()
        expect(expected.at(direction === 'asc' ? 0 : -1).composer).toBeNull()
        const seen = []
        for (let after; after !== null; ) {
          const page = await query.cursorPaginate({ after, perPage: 30 })
          seen.push(...page.items)
          after = page.next
        }
        expect(seen).toEqual(expected)
        const page = {
          items: expected.slice(70, 140),
          total: 300,
          page: 2,
          perPage: 70,
          pages: 5,
          previous: 1,
          next: 3,
        }
        expect(await query.paginate({ page: '2', perPage: 70 })).toEqual(page)
      }
      expect(await tracks().paginate({ page: 'abc' })).toMatchObject({ page: 1, previous: null })
      expect(await tracks().paginate({ page: 999 })).toMatchObject({ items: [], previous: 176, next: null })
      expect(await tracks().orderBy('trackId').offset(3502).pluck('trackId')).toEqual([3503])
    })

    test('a stream loads relations and allows queries in its loop, also in a transaction', async () => {
      const read = async () => {
        const albums = []
        for await (const track of tracks().with('album').orderBy('milliseconds').stream()) {
          if (albums.push(track.album.albumId) % 1000 === 0)
            await t.Artist.updateAll({ artistId: 1 }, { name: 'AC/DC' })
        }
        return [albums.length, new Set(albums).size]
      }
      expect([await read(), await t.database.transaction(read)]).toEqual([
        [3503, 347],
        [3503, 347],
      ])
    })

    test('a stream that is left early gives its connection back', async () => {
      for (let n = 0; n < 15; n++) for await (const _ of t.PlaylistTrack.query().stream()) break
      expect(await tracks().count()).toBe(3503)
    })

    test('raw SQL takes named parameters, and gives entities or plain rows', async () => {
      const [table, id] = [style('Artist'), style('artistId')]
      const sql = `select a.*, ':no?' as extra from ${table} a where ${id} in (:ids) /* :none */ order by 1`
      const [first, second] = await t.Artist.raw(sql, { ids: [1, 88] })
      expect(second).toEqual({ artistId: 88, name: "Guns N' Roses", extra: ':no?' })
      expect((await first.load('albums')).albums).toHaveLength(2)
      expect(
        await t.Artist.rawRows(`select count(*) as n, 9007199254740993 as big from ${table} where ${id} > :n`, {
          n: 5,
        }),
      ).toEqual([{ n: 270, big: 9007199254740993n }])
      expect(String(t.Artist.query().where('name', 'Queen'))).toMatch(/^select .* where .* = 'Queen'$/)
    })

    test('a model on another connection copies rows, and takes its relations along', async () => {
      await createTables(t.app, 'spare')
      for (const model of [t.Artist, t.Album]) await model.on('spare').createMany(await model.findAll())
      await t.Album.on('spare').updateAll({ albumId: 1 }, { title: 'Copied' })
      const artist = await t.Artist.on('spare').query().with('albums').orderBy('artistId').first()
      expect([artist.albums[0].title, await t.Album.on('spare').query().count()]).toEqual(['Copied', 347])
      expect(await failure(() => t.Artist.save(artist))).toMatchObject({ code: 'E_DATA_INVALID' })
      t.database.default = 'spare'
      const moved = await t.Album.find(1)
      t.database.default = 'main'
      expect([moved.title, (await t.Album.find(1)).title]).toEqual(['Copied', 'For Those About To Rock We Salute You'])
    })
  },
  chinook,
)

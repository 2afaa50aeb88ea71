import { expect, test } from 'vitest'
import { eachDatabase } from '../support/databases.js'
import { withModels } from './support.js'

const Thing = `TableModel({
  columns: { id: column.id(), text: column.text(), uuid: column.uuid(), flag: column.boolean(), big: column.bigint(), data: column.json() },
})`
const uuidOf = (letter) => `${letter.repeat(8)}-0000-0000-0000-000000000000`

eachDatabase('queries on less usual columns', (dialect) => {
  const t = withModels(dialect, { Thing })

  test('a cursor follows long texts, and min and max take a uuid and a boolean', async () => {
    const rowOf = (letter) => ({
      text: 'x'.repeat(1000) + letter,
      uuid: uuidOf(letter),
      flag: letter === 'a',
      big: 1n,
      data: {},
    })
    await t.Thing.createMany([...'cab'].map(rowOf))
    let [letters, after] = ['']
    do {
      const page = await t.Thing.query().orderBy('text').cursorPaginate({ after, perPage: 1 })
      letters += page.items[0].text.at(-1)
      after = page.next
    } while (after)
    const query = t.Thing.query()
    expect([letters, await query.max('uuid'), await query.min('flag')]).toEqual(['abc', uuidOf('c'), false])
  })

  test('JSON has no cursor and no least value', async () => {
    await expect(t.Thing.query().orderBy('data').cursorPaginate()).rejects.toThrow('which is JSON')
    await expect(t.Thing.query().min('data')).rejects.toThrow('has no min')
  })

  test('a bigint shows in the text of a query', () => {
    expect(String(t.Thing.query().where({ big: 2n ** 60n }))).toMatch(/big\W += 1152921504606846976/)
  })
})

import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { testApp } from 'varve/testing'
import bundles from '../bundles/index.js'

test('the home page welcomes a visitor', async (t) => {
  const app = await testApp(bundles, { pathBase: join(import.meta.dirname, '..') })
  t.after(() => app.close())

  const page = await app.client().get('/')
  assert.equal(page.status, 200)
  assert.deepEqual(page.texts('h1'), ['Welcome'])
})

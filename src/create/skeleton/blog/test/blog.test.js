import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { testApp } from 'varve/testing'
import bundles from '../bundles/index.js'

test('anyone can read the blog, but has to log in to write', async (t) => {
  const app = await testApp(bundles, { pathBase: join(import.meta.dirname, '..') })
  t.after(() => app.close())

  const client = app.client()
  assert.equal((await client.get('/blog')).status, 200)
  assert.equal((await client.get('/blog/write')).path, '/login')
})

import { Client } from 'varve/testing'
import { expect, test } from 'vitest'
import bundles from '../../bundles/index.js'
import { createApp } from '../support/app.js'
import { tempFolder } from '../support/files.js'
import { root } from '../support/suite.js'

test.each([
  ['production', []],
  ['development', ['Environment', 'Routes']],
])("the repository's welcome page shows the stack in %s, and %j", async (env, extra) => {
  const app = await createApp({}, { bundles, pathBase: root, pathStorage: tempFolder(), env })
  const page = await new Client('http://localhost', app.fetch).get('/')
  expect(page.texts('.strata strong')).toEqual(['theme', 'blog /blog', 'users', 'welcome', 'core'])
  expect(page.texts('h2')).toEqual(['Publish your first post', 'Add a layer', ...extra])
  expect(page.texts('.routes code').includes('/blog/posts/{slug}')).toBe(app.debug)
})

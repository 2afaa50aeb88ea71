import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { listFiles } from '../../src/support/paths.ts'
import { root } from '../support/suite.js'

const read = (path) => readFileSync(join(root, path), 'utf8')
const docs = readdirSync(join(root, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`)
const codesIn = (text) => [...new Set(text.match(/(?<=['`])E_[A-Z_]+(?=['`])/g))].sort()

test('the table of errors has every code in the source, and no other', () => {
  const sources = ['src', 'bundles'].flatMap((folder) =>
    listFiles(join(root, folder)).map((file) => read(`${folder}/${file}`)),
  )
  expect(codesIn(read('docs/errors.md'))).toEqual(codesIn(sources.join('\n')))
})

test('the README lists every page', () => {
  expect(docs.filter((page) => !read('README.md').includes(`(${page})`))).toEqual([])
})

test('every link leads to a file and a heading that exist', () => {
  const anchorsOf = (page) =>
    read(page)
      .match(/^#+ .*/gm)
      .map((line) =>
        line
          .toLowerCase()
          .replace(/^#+ |[^\w -]/g, '')
          .replaceAll(' ', '-'),
      )
  const broken = ['README.md', ...docs].flatMap((page) => {
    const links = [
      ...read(page)
        .replace(/```.*?```|`.*?`/gs, '')
        .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
    ]
    return links.flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page
      return existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`
    })
  })
  expect(broken).toEqual([])
})

test("the README's examples are the theme's own files", () => {
  const examples = [...read('README.md').matchAll(/```\w+\n(?:\/\/|\{#) (bundles\/\S+).*\n([^`]+)```/g)]
  expect(examples.length).toBeGreaterThan(1)
  for (const [, file, text] of examples) expect(read(file)).toContain(text)
})

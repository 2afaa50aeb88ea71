import { parse } from 'node-html-parser'
import { testApp } from 'varve/testing'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { toHtml, toSummary } from '../../bundles/blog/lib/markdown.ts'
import { eachDatabase } from '../support/databases.js'
import { tempFolder } from '../support/files.js'
import { useSite } from './site.js'

const JSON_CLIENT = { headers: { accept: 'application/json' } }

async function write(client, fields, prefix = '/news/en') {
  await client.get(`${prefix}/write`)
  return client.submit({ body: 'Text.', ...fields })
}

eachDatabase('the blog under a prefix and another alias', (dialect) => {
  const blog = { from: 'varve/bundles/blog', alias: 'news', prefix: '/news/en' }
  const site = useSite(dialect, ['varve/bundles/welcome', 'varve/bundles/users', blog], { blog: { perPage: 2 } })
  const visit = (path, options) => site.app.client().get(path, options)
  const recent = async () => (await visit('/news/en')).texts('.recent a')

  test('the seed fills an empty blog, once, and the list is paged', async () => {
    expect((await visit('/news/en')).texts('main .muted')).toEqual(['Nothing has been published yet.'])
    for (const _ of [1, 2]) expect((await site.app.task('db:seed')).code).toBe(0)
    const client = site.app.client()
    expect((await client.get('/news/en')).texts('.summary h2')).toEqual([
      'Change anything without a fork',
      'Writing in Markdown',
    ])
    expect((await client.click('Older')).texts('.summary h2, .pager span')).toEqual(['What is a varve?', 'Page 2 of 2'])
    expect([(await visit('/news/en?page=3')).status, (await visit('/news/en?page=x')).status]).toEqual([404, 200])
  })

  test('an invalid post comes back, and a valid one is published with a flash', async () => {
    const ann = await site.member()
    const refused = await write(ann, { title: ' ', body: 'Kept <b>.' })
    expect([refused.texts('.field-error'), refused.texts('textarea')]).toEqual([['Title is required.'], ['Kept <b>.']])
    const page = await ann.submit({ title: 'Hello, World!', tags: ' Node,  C++ ，node,a/b ' })
    expect([page.path, ...page.texts('.flash, .prose')]).toEqual([
      '/news/en/posts/hello-world',
      'Your post is published.',
      'Kept <b>.',
    ])
    expect(page.texts('.tag').sort()).toEqual(['a/b', 'c++', 'node'])
    expect((await ann.click('a/b')).texts('h1, .summary h2, .flash')).toEqual(['Tagged “a/b”', 'Hello, World!'])
  })

  test.each([
    ['Привет, мир', 'привет-мир'],
    ['日本語のタイトル', '日本語のタイトル'],
    ['नमस्ते दुनिया', 'नमस्ते-दुनिया'],
    ["What's ../new?", 'whats-new'],
    ['🎉', 'post'],
  ])('%s gets the slug %s', async (title, slug) => {
    const page = await write(await site.member(), { title })
    expect([decodeURIComponent(page.path), page.texts('h1')]).toEqual([`/news/en/posts/${slug}`, [title]])
  })

  test('posts with one title, written at once, get a slug each', async () => {
    const authors = [await site.member(), await site.member(), await site.member(), await site.member()]
    const pages = await Promise.all(authors.map((author) => write(author, { title: 'Twin', tags: 'fresh, other' })))
    expect(pages.map(({ path }) => path.split('/').at(-1)).sort()).toEqual(['twin', 'twin-2', 'twin-3', 'twin-4'])
    expect(pages.map((page) => page.texts('.tag').length)).toEqual([2, 2, 2, 2])
  })

  test('only its author edits or deletes a post, and the recent posts follow every write', async () => {
    const [ann, bob] = [await site.member(), await site.member('Bob')]
    const { path } = await write(ann, { title: 'Mine', tags: 'old' })
    expect((await recent())[0]).toBe('Mine')

    const form = { title: 'Stolen', body: 'x' }
    const attempts = [
      bob.get(`${path}/edit`),
      bob.request(`${path}/edit`, { method: 'PUT', form }),
      bob.request(path, { method: 'DELETE' }),
    ]
    expect((await Promise.all(attempts)).map(({ status }) => status)).toEqual([403, 403, 403])
    expect((await visit(`${path}/edit`)).path).toBe('/login')

    await ann.click('Edit')
    expect((await ann.submit({ title: 'Mine, changed', tags: 'new' })).texts('h1, .tag')).toEqual([
      'Mine, changed',
      'new',
    ])
    expect([ann.page.path, (await recent())[0]]).toEqual([path, 'Mine, changed'])

    await ann.click('Edit')
    expect((await ann.submit({}, 'Delete for good')).texts('.flash')).toEqual(['“Mine, changed” is deleted.'])
    expect([(await visit(path)).status, (await recent()).includes('Mine, changed')]).toEqual([404, false])
  })

  test('the recent posts are cached', async () => {
    await recent()
    const queries = []
    onTestFinished(site.app.events.listen('db.query', ({ sql }) => queries.push(sql)))
    expect(await site.app.view.render('layouts/blog')).toContain('Recent posts')
    expect(queries).toEqual([])
  })

  test('input cannot choose the author or the slug, and a user without the role cannot write', async () => {
    const bob = await site.member('Bob')
    const form = { title: 'Honest', body: 'x', status: 'published', authorId: '1', slug: 'chosen', id: '1' }
    const page = await bob.post('/news/en/write', { form })
    expect([page.path, page.texts('.byline')[0]]).toEqual(['/news/en/posts/honest', expect.stringMatching(/^Bob/)])
    await site.app.registry.models.User.updateAll({ email: bob.email }, { roles: [] })
    expect((await bob.post('/news/en/write', { form })).status).toBe(403)
  })

  test("a draft is its author's alone", async () => {
    const [ann, bob] = [await site.member(), await site.member()]
    const { path, status } = await write(ann, { title: 'Secret plan', status: 'draft', tags: 'secret' })
    expect([status, (await ann.get('/news/en/mine')).texts('td')]).toEqual([
      200,
      ['Secret plan', 'draft', expect.any(String)],
    ])

    const attempts = [
      bob.get(path),
      bob.get(path, JSON_CLIENT),
      bob.get(`${path}/edit`),
      bob.post(`${path}/comments`, { form: { text: 'x' } }),
      visit(path),
    ]
    expect((await Promise.all(attempts)).map(({ status }) => status)).toEqual([404, 404, 404, 404, 404])
    for (const list of ['', '/feed', '/tags/secret', '/mine'])
      expect((await bob.get(`/news/en${list}`)).text).not.toContain('Secret plan')
  })

  test('members comment, guests are asked to log in, and comments go with their post', async () => {
    const [ann, bob] = [await site.member(), await site.member('<i>Bob</i>')]
    const { path } = await write(ann, { title: 'Discuss' })
    await bob.get(path)
    expect((await bob.submit({ text: ' ' })).texts('.field-error')).toHaveLength(1)
    const page = await bob.submit({ text: '<script>go()</script> 😀' })
    expect(page.texts('#comments, .comment p, .flash')).toEqual([
      '1 comment',
      expect.stringMatching(/^<i>Bob/),
      '<script>go()</script> 😀',
      'Your comment is posted.',
    ])
    expect((await site.app.client().post(`${path}/comments`, { form: { text: 'x' } })).path).toBe('/login')

    await ann.request(path, { method: 'DELETE' })
    expect(await site.app.registry.models.Comment.query().count()).toBe(0)
  })

  test('the task publishes a scheduled post when its time has come', async () => {
    const ann = await site.member()
    expect((await write(ann, { title: 'Later', status: 'scheduled' })).texts('.field-error')).toEqual([
      'Say when to publish it.',
    ])
    const { path } = await ann.submit({ publishedAt: new Date(Date.now() + 600_000).toISOString().slice(0, 16) })
    expect([await site.app.task('news/en/publish'), (await visit(path)).status]).toEqual([
      { code: 0, stdout: '', stderr: '' },
      404,
    ])
    expect(await recent()).not.toContain('Later')

    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 601_000 })
    onTestFinished(vi.useRealTimers)
    expect((await site.app.task('news/en/publish')).stdout).toBe('Published 1 post.\n')
    expect([(await recent())[0], (await visit('/news/en/publish')).status]).toEqual(['Later', 404])
  })

  test('JSON and Atom hold the text, and no address', async () => {
    const title = 'A "quoted" <title> & \\'
    const ann = await site.member()
    const { path } = await write(ann, { title, body: '*Hi* <b>\n\n]]>', tags: '"q"' })
    await ann.submit({ text: 'One\n"two"' })
    const [list, post, feed] = [
      await visit('/news/en', JSON_CLIENT),
      await visit(path, JSON_CLIENT),
      await visit('/news/en/feed'),
    ]
    const html = '<p><em>Hi</em> &lt;b&gt;</p>\n<p>]]&gt;</p>\n'
    expect(post.json()).toMatchObject({ title, html, tags: ['"q"'], comments: [{ author: 'Ann', text: 'One\n"two"' }] })
    expect(list.json().posts).toContainEqual(expect.objectContaining({ title, url: `http://localhost:3000${path}` }))

    expect(feed.headers.get('content-type')).toBe('application/atom+xml; charset=utf-8')
    const entry = feed.document
      .querySelectorAll('entry')
      .find((other) => other.querySelector('title').textContent === title)
    expect(entry.querySelector('content').textContent).toBe(html)
    expect(list.text + post.text + feed.text).not.toMatch(/example\.com|scrypt/)
  })

  test('the migrations match the models, and nothing has failed', async () => {
    expect(await site.app.task('db:diff', '--bundle', 'news', '--check')).toMatchObject({ code: 0 })
    expect(site.logged).toEqual([])
  })
})

eachDatabase('the theme', (dialect) => {
  const site = useSite(dialect, [
    'varve/bundles/users',
    { from: 'varve/bundles/blog', prefix: '' },
    'varve/bundles/theme',
  ])

  test('changes a model, templates, a config value, a route and the look', async () => {
    const ann = await site.member()
    expect((await write(ann, { title: 'Layers', subtitle: 'One a year' }, '')).texts('h1, .subtitle')).toEqual([
      'Layers',
      'One a year',
    ])
    const front = await ann.click('Field notes')
    expect([front.path, front.texts('h1, .featured h2')]).toEqual(['/', ['Field notes', 'Layers']])
    expect(front.text).toContain('/css/theme.css?v=')
    expect((await ann.get('/', JSON_CLIENT)).json().total).toBe(1)
  })

  test('passes the checks', async () => {
    expect(await site.app.task('db:diff', '--bundle', 'theme', '--check')).toMatchObject({ code: 0 })
    expect(await site.app.task('bundle:check')).toMatchObject({ code: 0 })
  })
})

describe('Markdown', () => {
  test.each([
    '<script>go()</script> <img src=x onerror=go()>',
    '[a](javascript:go()) [b]( JaVaScRiPt:go()) [c](java&#x09;script:go()) [d](&#106;avascript:go())',
    '[a](data:text/html,x) [b](vbscript:go) <javascript:go()> [c][r]\n\n[r]: javascript:go()',
    '[a](/x "\\" onmouseover=\\"go()") ![a" onerror="go()](/x) ![b](data:image/svg+xml,x)',
    '![tracker](https://other.example/a.png) ![b](//other.example/a.png) ![c](/\\other.example/a.png)',
    '```"><script>go()</script>\nx\n```',
  ])('%s runs nothing and loads nothing from elsewhere', (source) => {
    for (const { tagName, attributes } of parse(toHtml(source)).querySelectorAll('*')) {
      const { href, src, ...others } = attributes
      expect(['P', 'A', 'IMG', 'PRE', 'CODE']).toContain(tagName)
      expect(['alt', 'title', 'rel', 'class']).toEqual(expect.arrayContaining(Object.keys(others)))
      expect(new URL(href ?? '/', 'https://site.example').protocol).toBe('https:')
      expect(new URL(src ?? '/', 'https://site.example').origin).toBe('https://site.example')
    }
  })

  test('a summary is the first paragraph as text, cut between words and never inside a character', () => {
    expect(toSummary('# Head\n\n*One*\n[two](/x) three\n\nFour', 20)).toBe('One two three')
    expect([toSummary('One two three', 10), toSummary('👩‍👩‍👧👩‍👩‍👧👩‍👩‍👧', 2)]).toEqual(['One two…', '👩‍👩‍👧👩‍👩‍👧…'])
  })
})

test('the blog works without its config', async () => {
  const bundles = ['varve/bundles/users', { from: 'varve/bundles/blog', skipResource: ['config'] }]
  const app = await testApp(bundles, { pathBase: tempFolder() })
  onTestFinished(() => app.close())
  expect((await app.client().get('/blog')).texts('h1')).toEqual(['Blog'])
  expect((await app.client().get('/blog/feed')).status).toBe(200)
})

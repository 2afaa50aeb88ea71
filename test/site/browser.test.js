import { once } from 'node:events'
import { createServer } from 'node:http'
import axe from 'axe-core'
import { chromium } from 'playwright-core'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { createProject, serve } from '../support/app.js'
import { nginx, startNginx } from '../support/nginx.js'
import { program, root, suite } from '../support/suite.js'
import { PASSWORD } from './site.js'

const SCRIPT = '<script>window.ran = true</script><img src=x onerror="window.ran = true">'
const browserNeeds = { chromium: program('chromium') }
const bundles = ['welcome', 'users', 'blog', 'theme'].map((name) => `${root}/bundles/${name}`)

for (const [way, needs, behindNginx] of [
  ['directly', browserNeeds, false],
  ['behind nginx, over https', { ...browserNeeds, ...nginx }, true],
]) {
  suite(`the site in Chromium, ${way}`, needs, () => {
    let browser
    let url
    let ann
    const requested = []

    async function open(options) {
      const page = await (await browser.newContext({ baseURL: url, ignoreHTTPSErrors: true, ...options })).newPage()
      page.on('request', (request) => requested.push(request.url()))
      return page
    }

    /** Clicks a link or button, and waits for the page that it leads to. */
    const follow = (page, role, name) =>
      Promise.all([page.waitForEvent('load'), page.getByRole(role, { name, exact: true }).first().click()])

    async function submit(page, fields, button) {
      for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value)
      await follow(page, 'button', button)
    }

    const texts = async (page, selector) => (await page.locator(selector).allTextContents()).map((text) => text.trim())

    beforeAll(async () => {
      const project = createProject({}, bundles)
      const server = await serve(project, { args: ['--migrate'], env: { TRUSTED_PROXIES: 'loopback' } })
      url = behindNginx ? (await startNginx(project, { upstreams: [server.url], tls: true })).url : server.url
      browser = await chromium.launch({ executablePath: needs.chromium, args: ['--disable-quic'] })
    })
    afterAll(() => browser?.close())

    test('a newcomer without JavaScript follows the welcome page to a published post', async () => {
      ann = await open({ javaScriptEnabled: false })
      await ann.goto('/')
      await follow(ann, 'link', 'Create an account')
      await submit(ann, { Name: SCRIPT, Email: 'ann@example.com', Password: PASSWORD }, 'Create my account')
      await follow(ann, 'button', 'Log out')
      await follow(ann, 'link', 'Write a post')
      await submit(ann, { Email: 'Ann@Example.com', Password: PASSWORD }, 'Log in')

      await submit(
        ann,
        {
          Title: '   ',
          Body: `${SCRIPT}\n\n**Bold** [link](javascript:go()) ![x](https://other.example/x.png)\n\n| a |\n| - |\n| ${'w'.repeat(80)} |`,
        },
        'Save',
      )
      expect(await texts(ann, '.field-error')).toEqual(['Title is required.'])
      await submit(ann, { Title: SCRIPT, Tags: 'one' }, 'Save')
      expect(await texts(ann, '.flash, h1, .prose strong')).toEqual(['Your post is published.', SCRIPT, 'Bold'])
      await ann.reload()
      expect(await texts(ann, '.flash')).toEqual([])

      await submit(ann, { 'Your comment': SCRIPT }, 'Post comment')
      expect(await texts(ann, '.comment-text')).toEqual([SCRIPT])
      const cookies = await ann.context().cookies()
      expect(cookies).toMatchObject([{ name: 'varve_session', httpOnly: true, sameSite: 'Lax', secure: behindNginx }])
    })

    test('script in a title, a name or a comment stays text, even with no Content-Security-Policy', async () => {
      const page = await open({ bypassCSP: true })
      for (const address of ['/blog', ann.url()]) {
        await page.goto(address)
        expect(await page.evaluate(() => [window.ran, document.querySelectorAll('script, img').length])).toEqual([
          undefined,
          0,
        ])
      }
      expect((await texts(page, '.byline'))[0]).toContain(SCRIPT)
    })

    test("one user can neither edit another's post nor see their draft", async () => {
      const published = ann.url().split('#')[0]
      await ann.goto('/blog/write')
      await ann.getByLabel('A draft').check()
      await submit(ann, { Title: 'Unfinished', Body: 'Secret.' }, 'Save')

      const bob = await open()
      await bob.goto('/register')
      await submit(bob, { Name: 'Bob', Email: 'bob@example.com', Password: PASSWORD }, 'Create my account')
      expect([(await bob.goto(`${published}/edit`)).status(), (await bob.goto(ann.url())).status()]).toEqual([403, 404])
    })

    test('a form that is posted from another origin is refused', async () => {
      const form = `<form method="post" action="${url}/logout"><button>Win a prize</button></form>`
      const other = createServer((_, response) => response.setHeader('content-type', 'text/html').end(form))
      await once(other.listen(0, '127.0.0.1'), 'listening')
      await ann.goto(`http://127.0.0.1:${other.address().port}`)
      await follow(ann, 'button', 'Win a prize')
      other.close().closeAllConnections()
      expect(await texts(ann, 'h1')).toEqual(['Forbidden'])
      await ann.goto('/password')
      expect(await texts(ann, 'h1')).toEqual(['Change your password'])
    })

    test.each([
      ['on a desk, in the light', { colorScheme: 'light' }],
      ['on a phone, in the dark', { colorScheme: 'dark', viewport: { width: 360, height: 700 } }],
    ])('axe finds nothing serious, and nothing overflows, %s', async (_, options) => {
      const guest = await open({ ...options, bypassCSP: true })
      const member = await open({ ...options, bypassCSP: true, storageState: await ann.context().storageState() })
      const audit = async (page) => {
        await page.evaluate(axe.source)
        const { violations } = await page.evaluate(() => window.axe.run())
        const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical')
        const overflow = await page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth)
        expect([page.url(), serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), overflow]).toEqual([
          page.url(),
          [],
          0,
        ])
      }

      for (const path of ['/', '/register', '/password/forgot', '/nowhere', '/login'])
        await guest.goto(path).then(() => audit(guest))
      await submit(guest, { Email: 'ann@example.com', Password: 'wrong' }, 'Log in').then(() => audit(guest))
      for (const path of ['/password', '/blog/mine', '/blog']) await member.goto(path).then(() => audit(member))
      await Promise.all([member.waitForEvent('load'), member.locator('.summary h2 a').click()]).then(() =>
        audit(member),
      )
      await follow(member, 'link', 'Edit')
      await submit(member, { Title: ' ' }, 'Save').then(() => audit(member))
    })

    test('logging out ends the session, and nothing came from another host', async () => {
      await follow(ann, 'button', 'Log out')
      await ann.goto('/blog/mine')
      expect(await texts(ann, 'h1')).toEqual(['Log in'])
      expect(requested.length).toBeGreaterThan(50)
      expect(requested.filter((address) => new URL(address).hostname !== '127.0.0.1')).toEqual([])
    })
  })
}

import { describe, expect, test } from 'vitest'
import { ask, createApp } from '../support/app.js'
import { writeFiles } from '../support/files.js'

const classes = {
  'bundles/a/routes.ts': "export default (app) => app.get('/page/{name?}', 'Page:show').name('page')",
  'bundles/a/controllers/PageController.ts': `import { Controller } from 'varve'
    export default class extends Controller { show(name) { this.set({ name, secret: 'unlisted', list: [1, '"'] }) } }`,
  'bundles/a/helpers/TextHelper.ts': `import { Helper, html } from 'varve'
    export default class extends Helper {
      static defaults = { mark: '!' }
      uppercase(text) { return text.toUpperCase() + this.options('mark') }
      bold(text) { return html\`<b>\${text}</b>\` }
      where() { return [this.app.env, this.template.request.path, this.template.vars.name].join() }
    }`,
  'bundles/a/controllers/cells/BoxCell.ts': `import { Cell } from 'varve'
    let waiting = []
    export default class extends Cell {
      async display(value = 'none') { await new Promise((resolve) => setTimeout(resolve, 1)); this.set({ value }) }
      outer() {}
      forever() {}
      price() { return '$& <i>' }
      fail() { throw new Error('cell failed') }
      meet() { return new Promise((resolve) => { if (waiting.push(resolve) === 2) for (const go of waiting.splice(0)) go('met') }) }
    }`,
  'bundles/a/web/site.css': 'a {}',
}

describe.each(['twig', 'njk'])('%s', (extension) => {
  const parent = extension === 'twig' ? 'parent()' : 'super()'
  const cells = {
    'a/controllers/cells/Box/display': '[{{ value }}{{ name }}]',
    'a/controllers/cells/Box/outer': "({{ this.cell('Box', 'in') }})",
    'a/controllers/cells/Box/forever': "{{ this.cell('Box:forever') }}",
  }
  /** Templates are given as `bundle/path`. */
  const asFiles = (templates) =>
    Object.fromEntries(
      Object.entries(templates).map(([name, text]) => [
        `bundles/${name.replace('/', '/templates/')}.${extension}`,
        text,
      ]),
    )
  const appWith = (templates, options) => createApp({ ...classes, ...asFiles({ ...cells, ...templates }) }, options)
  const render = async (source, vars, more, options) =>
    (await appWith({ 'a/t': source, ...more }, options)).view.render('t', vars)
  const page = async (source, path = '/page', init = {}) =>
    (await ask(await appWith({ 'a/controllers/Page/show': source }), path, init)).text

  test('escapes what is not markup', async () => {
    const source =
      '{{ x }} {{ x|e }} {{ this.Text.uppercase(x) }} {{ this.Text.bold(x) }}{% set y %}<i>{{ x }}{% endset %} {{ y }}'
    expect(await render(source, { x: "<'>" })).toBe(
      '&lt;&#039;&gt; &lt;&#039;&gt; &lt;&#039;&gt;! <b>&lt;&#039;&gt;</b> <i>&lt;&#039;&gt;',
    )
  })

  test('a helper written for strings takes captured text', async () => {
    expect(await render('{% set x %}a{% endset %}{{ this.Text.uppercase(x) }}')).toBe('A!')
  })

  test('captured text compares as text, and any object can be printed', async () => {
    const source = "{% set e %}{% endset %}{% set w %}a{% endset %}{% if not e and w in ['a'] %}{{ odd }}{% endif %}"
    expect(await render(source, { odd: { toString: '1' } })).toBe('[object Object]')
  })

  test('a date prints in ISO 8601', async () => {
    expect(await render('{{ at }}', { at: new Date(0) })).toBe('1970-01-01T00:00:00.000Z')
  })

  test('named arguments reach a helper as a plain object, and a list is the words of an attribute', async () => {
    const source = "{{ this.url('page', name='a') }}{{ this.Html.link('a', '/', class=['b', false, 'c']) }}"
    expect(await render(source)).toBe('/page/a<a href="/" class="b c">a</a>')
  })

  test.each([
    ['json', '<b>&quot;\\n</b>'],
    ['xml', '&lt;b&gt;&amp;quot;\n&lt;/b&gt;'],
  ])("a helper's HTML is escaped for %s", async (format, expected) => {
    const app = await appWith({ 'a/t': '{{ this.Text.bold(x) }}' })
    expect(await app.view.render('t', { x: '"\n' }, { format })).toBe(expected)
  })

  test("the app's delimiters and strictness leave the framework's templates alone", async () => {
    const view = { twig: { strictVariables: true }, nunjucks: { tags: { variableStart: '[[', variableEnd: ']]' } } }
    const print = extension === 'twig' ? '{{ x }}' : '[[ x ]]'
    const source = `{% extends 'layouts/default' %}{% block content %}${print}{% endblock %}`
    expect(await render(source, { x: 'mine' }, {}, { config: { view } })).toMatch(/<title>Varve<.*mine/s)
  })

  test('@parent stacks, and @alias names one file', async () => {
    const layer = (name) => `{% extends '@parent' %}{% block x %}{{ ${parent} }}${name}{% endblock %}`
    const more = {
      'a/layouts/main': '<{% block x %}a{% endblock %}>',
      'b/layouts/main': layer('b'),
      'c/layouts/main': layer('c'),
    }
    expect(await render(`{% extends 'layouts/main' %}{% block x %}{{ ${parent} }}!{% endblock %}`, {}, more)).toBe(
      '<abc!>',
    )
    expect(await render(`{% include '@a/layouts/main.${extension}' %}{% include '@b/layouts/main' %}`, {}, more)).toBe(
      '<a><ab>',
    )
  })

  test('a macro can be overridden, and the others stay', async () => {
    const macro = (name, text) => `{% macro ${name}() %}${text}{% endmacro %}`
    const more = { 'a/m': macro('x', 'x') + macro('y', 'y'), 'b/m': `{% extends '@parent' %}${macro('y', 'Y')}` }
    expect(await render("{% import 'm' as m %}{{ m.x() }}{{ m.y() }}", {}, more)).toBe('xY')
  })

  test('a partial takes parameters', async () => {
    const source =
      "{% for a in [1] %}{% include 'p' with { b: 2 } %}{% include 'p' with { a: 3 } only %}{% include 'p' with { a: 4 } %}{% endfor %}{% include 'no' ignore missing %}"
    expect(await render(source, { c: 9 }, { 'a/p': '({{ a }}{{ b }}{{ c }}{{ this.app.env }})' })).toBe(
      '(129test)(3test)(49test)',
    )
  })

  test('loops over a Map and a Set', async () => {
    const source = '{% for k, v in map %}{{ k }}{{ v }}{% endfor %}{% for v in set %}{{ v }}{% endfor %}'
    expect(await render(source, { map: new Map([['a', 1]]), set: new Set([2, 3]) })).toBe('a123')
  })

  test('this has the request, config, URLs and helpers', async () => {
    const source = `{{ this.request.url }} {{ this.request.query.q }} {{ this.request.cookie('c') }} {{ this.config('app.name') }}
      {{ this.url('page', { name: 'é' }) }} {{ this.Text.where() }} {{ this.constructor }}.`
    expect((await page(source, '/page/x?q=1', { headers: { cookie: 'c=2' } })).split(/\s+/)).toEqual([
      'http://localhost/page/x?q=1',
      '1',
      '2',
      'Varve',
      '/page/%C3%A9',
      'test,/page/x,x',
      '.',
    ])
  })

  test('the Html helper', async () => {
    const source = `{{ this.Html.stylesheet('site.css') }}{{ this.Html.script('https://cdn.test/a.js', { defer: true, async: false }) }}
      {{- this.Html.link('<', '/a?b&c', { title: '"' }) }}{{ this.Html.link('x', bad) }}`
    expect((await render(source, { bad: ' java\tscript:go()' })).replace(/v=\w+/, 'v=')).toBe(
      '<link rel="stylesheet" href="/site.css?v="><script src="https://cdn.test/a.js" defer></script>' +
        '<a href="/a?b&amp;c" title="&quot;">&lt;</a><a href="#">x</a>',
    )
  })

  test('globals, filters and functions come from config', async () => {
    const view = {
      globals: { site: '<S>' },
      filters: { twice: (x, gap) => x + gap + x },
      functions: { sum: (a, b) => a + b },
    }
    expect(await render("{{ site|twice('-') }} {{ sum(1, 2) }}", {}, {}, { config: { view } })).toBe(
      '&lt;S&gt;-&lt;S&gt; 3',
    )
  })

  describe('cells', () => {
    test('are async, nested, and have arguments and variables of their own', async () => {
      const source =
        "{{ this.cell('Box') }}{{ this.cell('BoxCell:display', '<') }}{{ this.cell('Box:outer') }}{{ this.cell('Box:price') }}"
      expect(await render(source, { name: 'outer' })).toBe('[none][&lt;]([in])$& <i>')
    })

    test('appear in loops, macros, includes and captures', async () => {
      const source = `{% import 'm' as m %}{% for i in [1, 2] %}{% if i %}{% include 'p' %}{% endif %}{{ m.box(i) }}{% endfor %}
        {%- set inner %}{{ this.cell('Box', 3) }}{% endset %}{{ this.cell('Box', inner) }}`
      const more = {
        'a/p': "{{ this.cell('Box', i) }}",
        'a/m': "{% macro box(n) %}m{{ this.cell('Box', n) }}{% endmacro %}",
      }
      expect(await render(source, {}, more)).toBe('[1]m[1][2]m[2][[3]]')
    })

    test('run side by side', async () => {
      expect(await render("{{ this.cell('Box:meet') }} {{ this.cell('Box:meet') }}")).toBe('met met')
    })

    test.each([
      ['Box:fail', 'cell failed'],
      ['Bx', 'Did you mean "Box"?'],
      ['Box:forever', 'Box:forever -> Box:forever'],
    ])('%s fails the render', async (cell, message) => {
      await expect(render(`{{ this.cell('${cell}') }}`)).rejects.toThrow(message)
    })
  })

  describe('errors have a file and a line', () => {
    test.each([
      ['bad syntax', 'one\n{% if %}', /./],
      ['an unknown filter', 'one\n{{ 1|uper }}', /"upper"/],
      ['a missing partial', "one\n{% include 'q' %}", /no template "q"/],
      ['a mistyped helper', "one\n{{ this.Txt.uppercase('a') }}", /Txt/],
      ['a mistyped method of a helper', "one\n{{ this.Text.upercase('a') }}", /upercase/],
      ['a mistyped cell', "one\n{{ this.cell('Bx') }}", /"Box"/],
      ['a promise', 'one\n{{ this.app.cache.get("a") }}', /cannot wait/],
      ['a call that throws', "one\n{{ this.url('nowhere') }}", /nowhere/],
      ['@parent with nothing beneath', "\n{% extends '@parent' %}", /no "p\.\w+" beneath/],
    ])('%s', async (_, source, message) => {
      const error = await render("{% for i in [1] %}{% include 'p' %}{% endfor %}", {}, { 'a/p': source }).catch(
        (thrown) => thrown,
      )
      expect(error).toBeInstanceOf(Error)
      expect(error).toMatchObject({
        file: expect.stringContaining(`/p.${extension}`),
        line: 2,
        message: expect.stringMatching(message),
      })
    })

    test('a cycle is shown, and a recursion that ends is not one', async () => {
      await expect(render("{% extends 't' %}")).rejects.toThrow(/t\.\w+.*(->|→).*t\.\w+/)
      await expect(render("{% include 'p' %}", {}, { 'a/p': "{% include 't' %}" })).rejects.toThrow(
        /[pt]\.\w+.*(->|→).*[pt]\.\w+/,
      )
      expect(await render("{{ n }}{% if n %}{% include 't' with { n: n - 1 } %}{% endif %}", { n: 3 })).toBe('3210')
    })

    test('a broken include is a 500 for that request', async () => {
      const app = await appWith({
        'a/controllers/Page/show': "{% if name %}{% include 'p' %}{% endif %}ok",
        'a/p': '{% if %}',
      })
      expect([(await ask(app, '/page/x')).status, (await ask(app, '/page')).text]).toEqual([500, 'ok'])
    })
  })

  test.each([
    ['production', 'old'],
    ['development', 'new+'],
  ])('in %s a changed template gives "%s"', async (env, expected) => {
    const app = await appWith({ 'a/t': "{% include 'p' %}", 'a/p': 'old', 'b/other': '' }, { env })
    expect(await app.view.render('t')).toBe('old')
    writeFiles(
      app.pathBase,
      asFiles({
        'a/p': '{% block x %}new{% endblock %}',
        'b/p': `{% extends '@parent' %}{% block x %}{{ ${parent} }}+{% endblock %}`,
      }),
    )
    expect(await app.view.render('t')).toBe(expected)
  })

  describe('negotiation', () => {
    const name = `"\\ <&'\n\u0001`
    const path = `/page/${encodeURIComponent(name)}`
    const html = { 'a/controllers/Page/show': 'html' }
    const all = {
      ...html,
      'a/controllers/Page/json/show': `{"name": "{{ name }}", "list": {{ list|${extension === 'twig' ? 'json_encode' : 'dump'} }}, "cell": "{{ this.cell('Box', '"') }}"}`,
      'a/controllers/Page/xml/show': '<name>{{ name }}</name>',
    }
    const get = (app, accept) => ask(app, path, { headers: { accept } })

    test('each format is escaped for itself', async () => {
      const app = await appWith(all)
      const [json, xml] = [
        await get(app, 'application/json, text/plain, */*'),
        await get(app, 'application/json;q=0.5, text/xml'),
      ]
      expect(JSON.parse(json.text)).toEqual({ name, list: [1, '"'], cell: '[&quot;]' })
      expect(xml.text).toBe('<name>&quot;\\ &lt;&amp;&#039;\n\uFFFD</name>')
      expect([json, xml].map(({ headers }) => [headers.get('content-type'), headers.get('vary')])).toEqual([
        ['application/json', 'Accept'],
        ['application/xml; charset=utf-8', 'Accept'],
      ])
    })

    test('JSON takes markup as text, and Maps, Sets and BigInts whole', async () => {
      const value = "[word(), this.partial('card'), map, set, big]"
      const app = await appWith({
        'a/json/t': `{% macro word() %}yo{% endmacro %}${extension === 'twig' ? `{% from _self import word %}{{ ${value}|json_encode }}` : `{{ ${value}|dump }}`}`,
        'a/card': '<p class="a">',
      })
      const vars = { map: new Map([['a', 1]]), set: new Set([2]), big: 2n ** 60n }
      expect(JSON.parse(await app.view.render('json/t', vars))).toEqual([
        'yo',
        '<p class="a">',
        { a: 1 },
        [2],
        '1152921504606846976',
      ])
    })

    test('a browser, and a client with no preference, get HTML', async () => {
      const app = await appWith(all)
      const browser = 'text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,*/*;q=0.8'
      for (const accept of [browser, '*/*', 'text/*', 'image/png', ';;;', 'application/json;q=0']) {
        const { text, headers } = await get(app, accept)
        expect([accept, text, headers.get('vary')]).toEqual([accept, 'html', 'Accept'])
      }
    })

    test('with no such template it is HTML, and never the variables', async () => {
      const { text, headers } = await get(await appWith(html), 'application/json')
      expect([text, headers.get('content-type')]).toEqual(['html', 'text/html; charset=utf-8'])
    })
  })
})

describe('choosing the engine', () => {
  const both = { 'bundles/a/templates/t.twig': 'twig', 'bundles/a/templates/t.njk': 'njk' }
  const render = async (files, config) => (await createApp(files, { config })).view.render('t')

  test('app.viewEngine decides within a bundle, and a later bundle wins in any language', async () => {
    expect([await render(both), await render(both, { app: { viewEngine: 'nunjucks' } })]).toEqual(['twig', 'njk'])
    expect(await render({ ...both, 'bundles/b/templates/t.njk': 'later' })).toBe('later')
  })

  test('this.partial() crosses languages, and include says so', async () => {
    const partial = { 'bundles/a/templates/p.twig': '<i>{{ x }}</i>' }
    expect(await render({ ...partial, 'bundles/a/templates/t.njk': "{{ this.partial('p', { x: '<' }) }}" })).toBe(
      '<i>&lt;</i>',
    )
    await expect(render({ ...partial, 'bundles/a/templates/t.njk': "{% include 'p' %}" })).rejects.toThrow(
      'this.partial()',
    )
  })

  test('a provider can add one', async () => {
    const files = {
      'bundles/a/templates/t.shout': 'hello',
      'bundles/a/providers/ShoutProvider.ts': `import { Provider } from 'varve'
        export default class extends Provider {
          register() { this.app.view.addEngine('shout', (host) => ({ compile() {}, render: (file) => host.read(file).toUpperCase() })) }
        }`,
    }
    expect(await render(files, { app: { providers: { shout: 'Shout' } } })).toBe('HELLO')
  })

  test('Nunjucks takes custom delimiters', async () => {
    const nunjucks = { tags: { blockStart: '<%', blockEnd: '%>', variableStart: '<$', variableEnd: '$>' } }
    const files = { 'bundles/a/templates/t.njk': "<% if true %><$ '<' $>{{ vue }}<% endif %>" }
    expect(await render(files, { view: { nunjucks } })).toBe('&lt;{{ vue }}')
  })

  test('what Nunjucks puts into safe text is escaped', async () => {
    const files = { 'bundles/a/templates/t.njk': "{% filter replace('x', '<') %}<b>x</b>{% endfilter %}" }
    expect(await render(files)).toBe('<b>&lt;</b>')
  })
})

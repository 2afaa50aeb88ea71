import { expect, test } from 'vitest'
import { engineOver, render } from './host.js'

const vars = {
  map: new Map([
    ['a', 1],
    ['b', 2],
  ]),
  set: new Set([3, 1]),
  big: 2n ** 60n,
  day: new Date('2024-07-01T23:30:00Z'),
}

test.each([
  ['{% for k, v in map %}{{ k }}{{ v }}{% endfor %}{{ set|sort|join }}{{ map.b }}', 'a1b2132'],
  [
    '{{ big + 1 }} {{ big > 5 }} {{ day }} {{ day > "2024-01-01" }}',
    '1152921504606846977 1 2024-07-01T23:30:00.000Z 1',
  ],
  [
    '{{ day|date("D j M H:i P", "Asia/Tokyo") }} {{ day|date_modify("+1 day")|date("d", "UTC") }}',
    'Tue 2 Jul 08:30 +09:00 02',
  ],
  ['{{ 1234.505|number_format(2) }} {{ "%03d"|format(7) }} {{ 0.1 + 0.2 }}', '1,234.51 007 0.3'],
  ['{{ [0, ...set]|filter(n => n)|map(n => n * 2)|join(glue: "-") }} {{ set has some n => n > 2 }}', '6-2 1'],
  ['{{ {a: {b: 1}}|merge({c: "x y"})|url_encode }} {{ "hello"[1:3] }}', 'a%5Bb%5D=1&amp;c=x%20y ell'],
  ['{{ "<\\n"|nl2br }}{{ "<b>x</b>"|striptags }}', '&lt;<br />\nx'],
  ['{% switch 2 %}{% case 1 %}a{% case 2, 3 %}b{% default %}c{% endswitch %}', 'b'],
  ['{% with {a: 1} only %}{{ a }}{{ big }}{% endwith %}{{ a ?? "-" }}', '1-'],
  ['a\n  {{~ 1 -}} \n{% verbatim %}{{ x }}{% endverbatim %}', 'a\n1{{ x }}'],
  ['{% for i in 1..2 %}{% set z = i %}{% endfor %}{{ z is defined ? "kept" : "gone" }}', 'gone'],
])('%s', (source, expected) => expect(render(source, vars)).toBe(expected))

test('embed overrides blocks, and includes see the loop', () => {
  const index =
    '{% for i in [5] %}{% embed "box" %}{% block a %}{{ i }}{{ parent() }}{% endblock %}{% endembed %}{% endfor %}'
  expect(render({ 'index.twig': index, 'box.twig': '[{% block a %}{{ loop.index }}{% endblock %}]' })).toBe('[51]')
})

test('a template extends the one that it overrides', () => {
  const base = { 'index.twig': '{% block a %}base{% endblock %}' }
  const app = { 'index.twig': '{% extends "@parent" %}{% block a %}{{ parent() }}+{% endblock %}' }
  expect(engineOver({ base, app }).render()).toBe('base+')
})

test('this reaches macros and isolated includes', () => {
  const self = Object.assign(
    Object.create({
      hi({ to }) {
        return this.word + to
      },
    }),
    { word: '<' },
  )
  const index = '{% macro m() %}{{ this.hi({to: 1}) }}{% endmacro %}{{ _self.m() }}{% include "part" only %}'
  expect(render({ 'index.twig': index, 'part.twig': '{{ this.word }}' }, {}, { self })).toBe('&lt;1&lt;')
})

test('one compiled template escapes for each format, once', () => {
  const engine = engineOver({ app: { 'index.twig': '["{{ s }}","{{ s|e|e }}",{{ [s]|json_encode }}]' } })
  expect(JSON.parse(engine.render({ s: '<"\n' }, { format: 'json' }))).toEqual(['<"\n', '<"\n', ['<"\n']])
  expect(engine.render({ s: '<' })).toBe('["&lt;","&lt;",[&quot;&lt;&quot;]]')
})

test("the application's globals, filters and functions win", () => {
  const settings = { globals: { g: 1 }, filters: { upper: () => 'f' }, functions: { max: () => 'm' } }
  expect(render('{{ g }}{{ g|upper }}{{ max(1) }}', {}, settings)).toBe('1fm')
})

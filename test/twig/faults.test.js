import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { engineOver, render, thrownBy } from './host.js'

test.each([
  ['\n{{ a|uper }}', /Unknown filter "uper".*index.twig:2.*"upper"/s],
  ['\n\n{% if a %}', /never closed.*index.twig:3/s],
  ['\n{{ 1 + }}', /Expected a value.*index.twig:2/s],
  ['{% block a %}\n{{ 1 / 0 }}{% endblock %}', /Division by zero.*index.twig:2/s],
  ['\n{% include "indx" %}', /No template "indx".*index.twig:2/s],
  ['{% extends "index" %}', /@app\/index.twig -> @app\/index.twig/],
  ['{% include "other" %}', /(index|other).twig -> .* -> @app\/\1.twig/],
])('%j is refused with its place', (source, message) => {
  expect(() => render({ 'index.twig': source, 'other.twig': '{% include "index" %}' })).toThrow(message)
})

test('an error of the application becomes the cause, and an abort passes through', () => {
  const failing = (error) =>
    thrownBy(() =>
      render('\n{{ a.run() }}', {
        a: {
          run() {
            throw error
          },
        },
      }),
    )
  const [cause, abort] = [new Error('no'), { status: 404 }]
  expect(failing(cause)).toMatchObject({ code: 'E_TEMPLATE_RENDER', line: 2, cause })
  expect(failing(abort)).toBe(abort)
})

test('strictVariables refuses unknown names unless they are guarded', () => {
  const settings = { options: { strictVariables: true } }
  expect(() => render('{{ nam }}', { name: 1 }, settings)).toThrow('Did you mean "name"?')
  expect(render('{{ a.b ?? 1 }}{{ a|default(2) }}', {}, settings)).toBe('12')
})

test.each([
  'constructor',
  'o.constructor',
  'o["__proto__"]',
  'o[["constructor"]]',
  'attribute(o, "constructor")',
  'f.prototype',
  '[o]|column("constructor")|first',
  'o.__lookupGetter__("__proto__")',
  'f.call()',
  'f.bind()',
  'f["apply"]',
])('%s is out of reach', (expression) => {
  expect(render(`{{ (${expression}) is null }}`, { o: {}, f: Date })).toBe('1')
})

test('text that looks like code stays text', () => {
  const text = '"`\\\u2028*/;throw 1//'
  expect(render(`${text}{{ {(s): s}[s]|raw }}`, { s: text })).toBe(text + text)
})

test('cached code is reused, and a damaged or unwritable cache does no harm', () => {
  const bundles = { app: { 'index.twig': 'hello' } }
  const { cachePath, compile } = engineOver(bundles)
  compile()
  const file = join(cachePath, readdirSync(cachePath)[0])
  const { ino } = statSync(file)
  expect(engineOver(bundles, { cachePath }).render()).toBe('hello')
  expect(statSync(file).ino).toBe(ino)
  writeFileSync(file, readFileSync(file, 'utf8').replace('hello', 'wrong'))
  expect(engineOver(bundles, { cachePath }).render()).toBe('hello')
  expect(engineOver(bundles, { cachePath: join(file, 'below') }).render()).toBe('hello')
})

test.each(['{{ later }}', '{% for item in later %}{% endfor %}'])('%s refuses a promise', (source) => {
  expect(() => render(source, { later: Promise.resolve([]) })).toThrow('Await it in the controller')
})

test('bounded recursion works', () => {
  expect(render('{% if n %}.{% include _self with {n: n - 1} %}{% endif %}', { n: 200 })).toHaveLength(200)
})

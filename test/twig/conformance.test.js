import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import Twig from 'twig'
import { expect, test } from 'vitest'
import { shared, suite } from '../support/suite.js'
import { render } from './host.js'

const file = shared('twig-cases.json')

suite('the fixtures of PHP Twig', { 'twig-cases.json': file }, () => {
  test('all pass but convert_encoding', () => {
    const cases = JSON.parse(readFileSync(file, 'utf8')).filter(({ name }) => name !== 'filters/convert_encoding')
    expect(cases).toHaveLength(104)
    for (const { name, templates, data, expected } of cases)
      expect(render(templates, data).trim(), name).toBe(expected.trim())
  })
})

test('generated templates render as in twig.js', () => {
  const pick = fc.constantFrom
  const spell = (strings, ...parts) => fc.tuple(...parts).map((values) => String.raw({ raw: strings }, ...values))
  const { body } = fc.letrec((tie) => {
    const [number, text, node] = ['number', 'text', 'node'].map(tie)
    const any = (...choices) => fc.oneof({ maxDepth: 3 }, ...choices)
    const condition = spell`${number} ${pick('<', '>=', '==', '!=')} ${number}`
    return {
      number: any(
        pick('1', '7', 'n', 'user.age', '(list|length)'),
        spell`(${number} ${pick('+', '-', '*')} ${number})`,
      ),
      text: any(
        pick('s', 'user.name'),
        spell`(${text} ~ ${number})`,
        spell`(${text}|${pick('upper', 'lower', 'trim')})`,
      ),
      node: any(
        pick('a', ' <p> ', 'b\n'),
        spell`{{ ${fc.oneof(number, text)} }}`,
        spell`{% if ${condition} %}${node}{% else %}${node}{% endif %}`,
        spell`{% for n in list %}{{ loop.index }}${node}{% else %}none{% endfor %}`,
      ),
      body: fc.array(node, { minLength: 1, maxLength: 5 }).map((nodes) => nodes.join('')),
    }
  })
  const word = fc.string({ unit: pick(...`aB <&"'é`), maxLength: 6 })
  const small = fc.integer({ min: -9, max: 9 })
  const data = fc.record({
    n: small,
    s: word,
    list: fc.array(small, { maxLength: 3 }),
    user: fc.record({ name: word, age: small }),
  })
  const agree = fc.property(body, data, (source, vars) => {
    const theirs = Twig.twig({ data: source, autoescape: true, rethrow: true }).render(structuredClone(vars))
    expect(render(source, vars)).toBe(String(theirs))
  })
  fc.assert(agree, { seed: 8, numRuns: 200 })
})

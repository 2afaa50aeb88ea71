import { expect, test } from 'vitest'
import { render, thrownBy } from './host.js'

const vars = {
  at: new Date('2026-07-04T23:05:09Z'),
  people: [
    { name: 'Bo', age: 30 },
    { name: 'Al', age: 20 },
  ],
  tag: '<b>\n',
  big: 12345678901234567890n,
}

test.each([
  ["at|date('D, jS M y H:i:s P', 'UTC')", 'Sat, 4th Jul 26 23:05:09 +00:00'],
  ["at|date('Y-m-d\\\\TH:i T', 'Asia/Tokyo')|slice(0, 16)", '2026-07-05T08:05'],
  ["at|date('c', 'America/New_York')", '2026-07-04T19:05:09-04:00'],
  ["'Home'.link ?? [1].pop ?? 'none'", 'none'],
  ["'a'.link is defined ? 'L' : 'a'.toUpperCase()", 'A'],
  ['{}|merge([1])|merge([2])|json_encode', '[1,2]'],
  ["'abcx'|trim('a..c')", 'x'],
  ["at|date_modify('+1 day')|date('j F', 'UTC')", '5 July'],
  ["'2024-01-31'|date_modify('next week')|date('D j')", 'Wed 7'],
  ["'2024-01-31'|date_modify('+3 weekdays')|date('D j')", 'Mon 5'],
  ["'2024-02-03'|date_modify('+10 weekdays')|date('D j')", 'Fri 16'],
  ["'2024-02-05'|date_modify('-1 weekday')|date('D j')", 'Fri 2'],
  ["date('2026-01-01') < at", '1'],
  ['1234.567|number_format(2)', '1,234.57'],
  ["(-1234.5)|number_format(0, ',', '.')", '-1.235'],
  ['1.005|round(2)', '1.01'],
  ["'%05.1f %s'|format(3.14159, 'x')", '003.1 x'],
  ["'a-b'|replace({ a: 'b', b: 'a' })", 'b-a'],
  ["'  x.'|trim('.')|trim(side: 'left')", 'x'],
  ["'😀ab'|reverse ~ '😀ab'|length ~ '😀ab'|first", 'ba😀3😀'],
  ["{ q: 'a b', n: 1 }|url_encode|raw", 'q=a%20b&n=1'],
  ['tag|nl2br', '&lt;b&gt;<br />\n'],
  ["'<p>a<br>b</p>'|striptags", 'ab'],
  ["people|sort((a, b) => a.age <=> b.age)|column('name')|join(', ', ' and ') ~ people[0].name", 'Al and BoBo'],
  ['(people|find(p => p.age < 25)).name', 'Al'],
  ['people|filter(p => p.age > 25)|length', '1'],
  ['[10, 9, 1]|sort|merge([...[2, 3]])|slice(-4, 3)|join', '9102'],
  ['{ a: 1 }|merge({ b: 2 })|keys|last', 'b'],
  ["range('a', 'e', 2)|join ~ (3..1)|join", 'ace321'],
  ["0|default('d') ~ ''|default('d') ~ []|default('d') ~ missing.deep|default('d')", '0ddd'],
  ["('0' ? 't' : 'f') ~ ([] ? 't' : 'f') ~ ({} ? 't' : 'f') ~ ('a' ? 't' : 'f')", 'ffft'],
  ["('1' == 1) ~ '/' ~ ('a' == 0) ~ '/' ~ ('1' + 2) ~ '/' ~ (-7 // 2) ~ '/' ~ 2 ** 3 ** 2", '1//3/-4/512'],
  ["9 is divisible by(3) and 2 is even and 'ab' matches '/^A/i' and 'b' in 'abc'", '1'],
  ['([1, 2] + [5, 6, 7])|join ~ ({ a: 1 } + { a: 5, c: 3 })|join', '12713'],
  ['[3, 1, 2]|sort((a, b) => a > b)|join', '123'],
  ["'%2$s %1$\\'.4d%% %3$d %4$d'|format(7, 'x', big, 12.7)", 'x ...7% 12345678901234567890 12'],
  ['random(1..1) ~ [7]|shuffle|join', '17'],
])('%s', (expression, expected) => {
  expect(render(`{{ ${expression} }}`, vars)).toBe(expected)
})

test('dates follow the timezone option', () => {
  expect(
    render("{{ at|date('j H') }} {{ '2026-01-01 00:00'|date('U') }}", vars, { options: { timezone: 'Asia/Tokyo' } }),
  ).toBe('5 08 1767193200')
})

test('source() gives a template as it is written', () => {
  expect(render({ 'index.twig': "{{ source('a.twig') }}", 'a.twig': '<{{ x }}>' })).toBe('<{{ x }}>')
})

test('a division by zero is an error with its line', () => {
  expect(thrownBy(() => render('\n{{ 1 / 0 }}'))).toMatchObject({ code: 'E_TEMPLATE_RENDER', line: 2 })
})

test('HTML escaping in an XML template drops what XML cannot hold', () => {
  expect(render("{{ v|nl2br }} {{ v|e('html') }}", { v: '<\u0001' }, { format: 'xml' })).toBe('&lt;\uFFFD &lt;\uFFFD')
})

test.each([
  ['[1, 2] * 3', 'not a number'],
  ["'%s and %s'|format('a')", 'does not fit its 1 arguments'],
])('%s is an error', (expression, message) => {
  expect(() => render(`{{ ${expression} }}`)).toThrow(message)
})

test('in JSON, include() prints JSON, and is HTML as a value', () => {
  const templates = {
    'index.twig': `{ {{ include('field') }}, "all": {{ { html: include('card') }|json_encode }} }`,
    'field.twig': '"name": "{{ name }}"',
    'card.twig': '<p class="a">{{ name }}</p>',
  }
  expect(JSON.parse(render(templates, { name: '<"' }, { format: 'json' }))).toEqual({
    name: '<"',
    all: { html: '<p class="a">&lt;&quot;</p>' },
  })
})

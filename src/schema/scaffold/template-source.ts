import { isInteger, isSpatial, isTime } from '../schema.ts'
import { Code, call, indent, literal } from '../source.ts'
import type { Field, Resource } from './resource.ts'

const LIST_COLUMNS = 6

const isJson = (field: Field) => field.type === 'json' || isSpatial(field)

function shownValue(field: Field): string {
  const value = `item.${field.property}`
  if (isJson(field)) return `${value} is null ? '' : ${value}|json_encode`
  return field.type === 'boolean' ? `${value} is null ? '' : (${value} ? 'Yes' : 'No')` : value
}

function control(field: Field): string {
  const { property, type, nullable, values, length } = field
  const held = `item.${property}`
  const write = (method: string, value: string, options: object, ...choices: unknown[]) =>
    `{{ ${call(`this.Form.${method}`, property, ...choices, { ...options, value: new Code(value) })} }}`
  // A row that is there may hold a blank, and must still be saved.
  const required = !nullable && field.default === undefined ? new Code('isNew') : undefined
  if (type === 'boolean') {
    const choices = { ...(nullable && { '': '' }), no: 'No', yes: 'Yes' }
    return write('select', `${held} is null ? '' : (${held} ? 'yes' : 'no')`, {}, choices)
  }
  if (values) return write('select', held, {}, nullable ? ['', ...values] : values)
  if (isJson(field) || type === 'text') return write('textarea', shownValue(field), { required })
  if (isTime(field))
    return write('input', `${held} ? ${held}|slice(0, 23)`, {
      type: 'datetime-local',
      step: 'any',
      hint: 'In UTC',
      required,
    })
  if (type === 'date') return write('input', held, { type, required })
  if (isInteger(field)) return write('input', held, { type: 'number', required })
  if (['decimal', 'float', 'double'].includes(type))
    return write('input', held, { type: 'number', step: 'any', required })
  return write('input', held, { maxlength: length, required })
}

const page = (title: string, lines: string[]) =>
  [
    "{% extends 'layouts/default' %}",
    `{% set title = ${title} %}`,
    '',
    '{% block content %}',
    ...indent(['<h1>{{ title }}</h1>', ...lines]),
    '{% endblock %}',
    '',
  ].join('\n')

/** The Twig templates of a resource, by name. */
export function templateSources({ slug, one, many, key, shown, editable, given }: Resource): Record<string, string> {
  const address = Object.fromEntries(key.map(({ property, parameter }) => [parameter, new Code(`item.${property}`)]))
  const url = (action: string, values: object = {}) => call('this.url', `${slug}.${action}`, values)
  const link = (text: string, href: string, attributes = '') => `<a${attributes} href="{{ ${href} }}">${text}</a>`
  const pager = (side: string, text: string) =>
    `  {% if page.${side} %}${link(text, url('index', { page: new Code(`page.${side}`) }))}{% endif %}`
  const listed = shown.slice(0, LIST_COLUMNS)
  const ifKeyed = (line: string) => (key.length > 0 ? [line] : [])

  const index = page(literal(many), [
    ...ifKeyed(`<p>${link(`New ${one.toLowerCase()}`, url('add'), ' class="button"')}</p>`),
    '<table>',
    '  <tr>',
    ...indent(indent([...listed.map(({ label }) => `<th scope="col">${label}</th>`), ...ifKeyed('<td></td>')])),
    '  </tr>',
    '  {% for item in items %}',
    '    <tr>',
    ...listed.map((field) => `      <td>{{ ${shownValue(field)} }}</td>`),
    ...ifKeyed(`      <td>${link('Show', url('show', address))}</td>`),
    '    </tr>',
    '  {% endfor %}',
    '</table>',
    '<p class="muted">',
    pager('previous', 'Previous'),
    '  Page {{ page.page }} of {{ page.pages }}, {{ page.total }} in all',
    pager('next', 'Next'),
    '</p>',
  ])
  if (key.length === 0) return { index }

  const back = link(`All ${many.toLowerCase()}`, url('index'))
  const show = page(literal(one), [
    '<table>',
    ...shown.map((field) => `  <tr><th scope="row">${field.label}</th><td>{{ ${shownValue(field)} }}</td></tr>`),
    '</table>',
    `<p>${link('Edit', url('edit', address), ' class="button"')} ${back}</p>`,
    `{{ this.Form.open(${url('remove', address)}, { method: 'DELETE' }) }}`,
    "  {{ this.Form.submit('Delete', { class: 'quiet' }) }}",
    '{{ this.Form.close() }}',
  ])
  const form = page(`isNew ? ${literal(`New ${one.toLowerCase()}`)} : ${literal(`Edit ${one.toLowerCase()}`)}`, [
    `{{ isNew ? this.Form.open(${url('create')}) : this.Form.open(${url('update', address)}, { method: 'PUT' }) }}`,
    ...indent([
      ...(given.length > 0 ? ['{% if isNew %}', ...indent(given.map(control)), '{% endif %}'] : []),
      ...editable.map(control),
      "{{ this.Form.submit('Save') }}",
    ]),
    '{{ this.Form.close() }}',
    `<p>${back}</p>`,
  ])
  return { index, show, form }
}

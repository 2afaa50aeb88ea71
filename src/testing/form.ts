import type { HTMLElement } from 'node-html-parser'
import { suggest, VarveError } from '../support/errors.ts'
import type { Page } from './page.ts'

type Value = string | number | File

/** What to put into a form's fields. `true` and `false` tick and clear a checkbox. */
export type Fields = Readonly<Record<string, Value | readonly Value[] | boolean>>

export interface Submission {
  readonly url: URL
  readonly method: string
  readonly body?: FormData | URLSearchParams
}

const CONTROLS = 'input[name], textarea[name], select[name]'
const nameOf = (control: HTMLElement) => control.getAttribute('name') ?? ''

/** What a browser would send for a form: the one with that button, or else the first that has all the fields. */
export function fillForm(page: Page, fields: Fields, buttonText: string | undefined): Submission {
  const { form, button } = findForm(page, Object.keys(fields), buttonText)
  const entries: [string, Value][] = []
  const controls = form.querySelectorAll(CONTROLS).filter((control) => !control.hasAttribute('disabled'))
  for (const control of controls) {
    const name = nameOf(control)
    const given = fields[name]
    const isFirst = controls.find((other) => nameOf(other) === name) === control
    const values = given === undefined ? heldBy(control) : isFirst ? chosen(given, control) : []
    entries.push(...values.map((value): [string, Value] => [name, value]))
  }
  if (button?.hasAttribute('name')) entries.push([nameOf(button), button.getAttribute('value') ?? ''])

  const url = new URL(form.getAttribute('action') ?? '', page.url)
  const isMultipart = form.getAttribute('enctype') === 'multipart/form-data'
  const body = isMultipart ? new FormData() : new URLSearchParams()
  for (const [name, value] of entries) {
    body.append(name, (value instanceof File ? value : String(value).replace(/\r?\n/g, '\r\n')) as string)
  }
  if (form.getAttribute('method')?.toLowerCase() === 'post') return { url, method: 'POST', body }
  return { url: Object.assign(url, { search: String(body) }), method: 'GET' }
}

function findForm(page: Page, names: readonly string[], buttonText: string | undefined) {
  const forms = page.document.querySelectorAll('form')
  const buttonsOf = (form: HTMLElement) => form.querySelectorAll('button, input[type=submit]')
  const labelOf = (button: HTMLElement) => (button.textContent || button.getAttribute('value') || '').trim()
  const has = (form: HTMLElement, name: string) => form.querySelectorAll(CONTROLS).map(nameOf).includes(name)

  for (const form of forms.filter((candidate) => names.every((name) => has(candidate, name)))) {
    const button = buttonsOf(form).find((candidate) => buttonText === undefined || labelOf(candidate) === buttonText)
    if (button || buttonText === undefined) return { form, button }
  }
  const missing = names.find((name) => !forms.some((form) => has(form, name)))
  const wanted = missing ?? buttonText ?? names.join(', ')
  const present = missing ? page.document.querySelectorAll(CONTROLS).map(nameOf) : forms.flatMap(buttonsOf).map(labelOf)
  throw new VarveError('E_TEST_NOT_ON_PAGE', `${page.path} (${page.status}) has no form with "${wanted}".`, {
    hint: suggest(wanted, present),
  })
}

function chosen(given: Fields[string], control: HTMLElement): readonly Value[] {
  if (typeof given === 'boolean') return given ? [control.getAttribute('value') ?? 'on'] : []
  return [given].flat()
}

/** What a control sends if nobody touches it. */
function heldBy(control: HTMLElement): string[] {
  if (control.tagName === 'TEXTAREA') return [control.textContent.replace(/^\n/, '')]
  if (control.tagName === 'SELECT') {
    const options = control.querySelectorAll('option')
    const selected = options.filter((option) => option.hasAttribute('selected'))
    const sent = selected.length > 0 || control.hasAttribute('multiple') ? selected : options.slice(0, 1)
    return sent.map((option) => option.getAttribute('value') ?? option.textContent)
  }
  const type = control.getAttribute('type') ?? 'text'
  if (type === 'checkbox' || type === 'radio') return chosen(control.hasAttribute('checked'), control) as string[]
  return ['submit', 'button', 'reset', 'file'].includes(type) ? [] : [control.getAttribute('value') ?? '']
}

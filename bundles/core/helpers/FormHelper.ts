import { Helper, html, type Markup } from 'varve'
import type HtmlHelper from './HtmlHelper.ts'

/** Any other key becomes an attribute of the control. */
export interface FieldOptions extends Record<string, unknown> {
  readonly label?: string
  readonly hint?: string
  /** What the field holds until the visitor has typed something. */
  readonly value?: unknown
}

/** The labels by value, or values that are their own labels. */
type Choices = Record<string, unknown> | Map<unknown, unknown> | readonly unknown[]

const TURNS = new WeakMap<object, Map<string, number>>()

/**
 * Labelled, accessible fields. On a form that was sent back they hold the old input, each with its errors.
 *
 * @example
 * {{ this.Form.open(this.url('post.update', { id: post.id }), { method: 'PUT' }) }}
 *   {{ this.Form.input('title', { value: post.title, required: true }) }}
 *   {{ this.Form.submit('Save') }}
 * {{ this.Form.close() }}
 */
export default class FormHelper extends Helper {
  /** The form that is open. `turn` counts the page's forms that are sent to the same place in the same way. */
  #form: { path: string; verb: string; turn: number } | undefined
  /** The checkboxes of that form. */
  readonly #listed = new Set<string>()
  /** The fields whose errors have been given a place on the page. */
  readonly #placed = new Set<string>()
  readonly #ids = new Map<string, number>()

  /** `files: true` lets the form carry uploads. */
  open(action: string, { method = 'POST', files, ...attributes }: Record<string, unknown> = {}): Markup {
    const verb = String(method).toUpperCase()
    const path = this.#pathOf(action)
    const turn = verb === 'GET' ? 1 : count(this.#turns, `${verb} ${path}`)
    this.#form = { path, verb, turn }
    this.#listed.clear()
    const own = { action, method: verb === 'GET' ? 'get' : 'post', enctype: files ? 'multipart/form-data' : undefined }
    const override = verb !== 'GET' && verb !== 'POST' && this.hidden('_method', verb)
    const errors = this.#rejected?.errors
    const general = errors && this.app.view.defer(async () => this.#unplaced(errors))
    return html`<form${this.#attributes({ ...own, ...attributes })}>${override}${turn > 1 && this.hidden('_form', turn)}${general}`
  }

  close(): Markup {
    this.#form = undefined
    return html`</form>`
  }

  /** An `<input>` of any `type`, text by default. */
  input(name: string, { type = 'text', value, ...options }: FieldOptions = {}): Markup {
    const shown = type === 'password' || type === 'file' ? undefined : this.old(name, inputValue(value, type))
    return this.field(name, { type, value: shown, ...options }, (attributes) => html`<input${attributes}>`)
  }

  textarea(name: string, { value, ...options }: FieldOptions = {}): Markup {
    // A browser drops the first line break after the tag, so the text's own must not be that one.
    return this.field(name, options, (attributes) => html`<textarea${attributes}>\n${this.old(name, value)}</textarea>`)
  }

  select(name: string, choices: Choices, { value, ...options }: FieldOptions = {}): Markup {
    const items = this.#choices(name, choices, value).map(({ value, label, chosen }) => {
      return html`<option${this.#attributes({ value, selected: chosen })}>${label}</option>`
    })
    return this.field(name, options, (attributes) => html`<select${attributes}>${items}</select>`)
  }

  checkbox(name: string, { value = '1', checked, ...options }: FieldOptions = {}): Markup {
    // A box that was left empty sends nothing, so on a form that came back, nothing means empty.
    const isChecked = this.#rejected ? [this.old(name)].flat().includes(String(value)) : Boolean(checked)
    const own = { type: 'checkbox', value, checked: isChecked, ...options }
    // This tells a table model's rules that the box was there to be ticked.
    const isListed = this.#form?.verb !== 'GET' && !options.disabled && !name.includes('[')
    const listing = isListed && !this.#listed.has(name) && this.hidden('_checkboxes', name)
    if (listing && this.#form) this.#listed.add(name)
    return html`${listing}${this.field(name, own, (attributes) => html`<input${attributes}>`)}`
  }

  radios(name: string, choices: Choices, { value, label, hint, ...attributes }: FieldOptions = {}): Markup {
    const { described, notes } = this.#notes(name, this.#idFor(name), hint)
    const items = this.#choices(name, choices, value).map(({ value, label, chosen }) => {
      const own = { type: 'radio', name, value, checked: chosen, ...attributes }
      return html`<label><input${this.#attributes(own)}> ${label}</label>`
    })
    const legend = html`<legend>${label ?? labelFor(name)}</legend>`
    return html`<fieldset${this.#attributes({ class: 'field', role: 'radiogroup', ...described })}>${legend}${items}${notes}</fieldset>`
  }

  hidden(name: string, value: unknown): Markup {
    return html`<input${this.#attributes({ type: 'hidden', name, value: inputValue(value, 'hidden') })}>`
  }

  submit(label = 'Save', attributes: Record<string, unknown> = {}): Markup {
    return html`<button${this.#attributes({ type: 'submit', ...attributes })}>${label}</button>`
  }

  /** What was typed into a field, if the form was sent back, and else `fallback`. */
  old(name: string, fallback?: unknown): unknown {
    if (!this.#rejected) return fallback
    const step = (value: unknown, key: string) => (Object.hasOwn(Object(value), key) ? Object(value)[key] : undefined)
    return keysOf(name).reduce(step, this.#rejected.old)
  }

  /** The messages for a field and for anything inside it. */
  errors(name: string): string[] {
    const path = keysOf(name).join('.')
    const entries = Object.entries(this.#rejected?.errors ?? {})
    const own = entries.filter(([field]) => field === path || field.startsWith(`${path}.`))
    for (const [field] of own) this.#placed.add(field)
    return own.flatMap(([, messages]) => messages)
  }

  /** The markup around every control. Override it to restyle all fields. */
  protected field(
    name: string,
    { label, hint, ...attributes }: FieldOptions,
    control: (attributes: Markup) => Markup,
  ): Markup {
    const id = String(attributes.id ?? this.#idFor(name))
    const { described, notes } = this.#notes(name, id, hint)
    const caption = html`<label for="${id}">${label ?? labelFor(name)}</label>`
    return html`<div class="field">${caption}${control(this.#attributes({ id, name, ...described, ...attributes }))}${notes}</div>`
  }

  /** The form that was sent back, unless another of the page's forms is open. */
  get #rejected() {
    const { request } = this.template
    const rejected = request && this.app.form.rejected
    if (!rejected || !this.#form) return rejected
    const { path, verb, turn } = this.#form
    const isSame = path === rejected.action && verb === rejected.method && turn === Number(rejected.old._form ?? 1)
    return isSame ? rejected : undefined
  }

  /** A page's partials have helpers of their own, so its forms are counted by request. */
  get #turns(): Map<string, number> {
    const page = this.template.request ?? this
    const turns = TURNS.get(page) ?? new Map<string, number>()
    TURNS.set(page, turns)
    return turns
  }

  /** The path that the request of a form will have. */
  #pathOf(action: string): string {
    try {
      return decodeURI(new URL(action, this.template.request?.url).pathname).replace(/(?<=.)\/$/, '')
    } catch {
      return action
    }
  }

  /** The errors that no field shows: those of the whole form, and of hidden or missing fields. */
  #unplaced(errors: Readonly<Record<string, readonly string[]>>): Markup {
    const unplaced = Object.entries(errors).filter(([field]) => !this.#placed.has(field))
    return html`${unplaced.map(([field, messages]) => {
      const label = field && `${labelFor(field.replaceAll('.', ' '))}: `
      return messages.map((message) => html`<p class="field-error" role="alert">${label}${message}</p>`)
    })}`
  }

  #notes(name: string, id: string, hint: string | undefined) {
    const errors = this.errors(name).join(' ')
    const ids = [hint && `${id}-hint`, errors && `${id}-error`].filter(Boolean).join(' ')
    const notes = [
      hint && html`<small class="field-hint" id="${id}-hint">${hint}</small>`,
      errors && html`<small class="field-error" id="${id}-error">${errors}</small>`,
    ]
    return { described: { 'aria-describedby': ids || undefined, 'aria-invalid': errors ? 'true' : undefined }, notes }
  }

  #choices(name: string, choices: Choices, current: unknown) {
    const chosen = [this.old(name, current) ?? []].flat().flatMap(spellings)
    // An object lists its integer keys first, but the empty choice is a prompt, and must lead.
    const byPrompt = ([a]: [string, unknown], [b]: [string, unknown]) => Number(b === '') - Number(a === '')
    const listed = choices instanceof Map ? [...choices] : Object.entries(choices).sort(byPrompt)
    return listed.map(([key, label]) => {
      const value = String(Array.isArray(choices) ? label : key)
      return { value, label, chosen: chosen.includes(value) }
    })
  }

  #idFor(name: string): string {
    const id = `field-${keysOf(name).join('-')}`.replace(/\s/g, '-')
    const turn = count(this.#ids, id)
    return turn > 1 ? `${id}-${turn}` : id
  }

  #attributes(attributes: Record<string, unknown>): Markup {
    return (this.template as unknown as { Html: HtmlHelper }).Html.attributes(attributes)
  }
}

function count(counts: Map<string, number>, key: string): number {
  const turn = (counts.get(key) ?? 0) + 1
  counts.set(key, turn)
  return turn
}

/** Where each type of input starts and ends in an ISO time. A browser shows a value of any other form as empty. */
const TIME_PARTS: Record<string, [number, number]> = {
  'datetime-local': [0, 16],
  date: [0, 10],
  month: [0, 7],
  time: [11, 16],
}

function inputValue(value: unknown, type: unknown): unknown {
  if (typeof value === 'boolean') return Number(value)
  return value instanceof Date ? value.toJSON()?.slice(...(TIME_PARTS[String(type)] ?? [0])) : value
}

/** The values of the choices that stand for a value. */
function spellings(value: unknown): string[] {
  if (typeof value !== 'boolean') return [String(value)]
  return value ? ['1', 'true', 'yes'] : ['0', 'false', 'no']
}

/** `user[tags][]` is the field `user.tags`. */
const keysOf = (name: string) => name.split(/[[\]]+/).filter(Boolean)

/** `user[firstName]` and `first_name` are labelled "First name". */
function labelFor(name: string): string {
  const words = (keysOf(name).at(-1) ?? '').replace(/(?<=\p{Ll})(?=\p{Lu})|[_-]/gu, ' ').toLowerCase()
  return words.charAt(0).toUpperCase() + words.slice(1)
}

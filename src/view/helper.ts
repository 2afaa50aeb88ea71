import { Component } from '../bundles/component.ts'
import type { RequestApp } from '../container/services.ts'
import type { Template } from './template.ts'

/**
 * Functions for templates. `helpers/TextHelper.ts` is `this.Text`. What a method returns is escaped, unless it was
 * built with `html`.
 *
 * @example
 * export default class TextHelper extends Helper {
 *   strong(text: string) {
 *     return html`<strong>${text}</strong>`
 *   }
 * }
 */
export class Helper extends Component<RequestApp> {
  /** The template that is using this helper: its `request`, `vars` and other helpers. */
  declare readonly template: Template
}

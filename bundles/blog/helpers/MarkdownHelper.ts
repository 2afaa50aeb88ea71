import { Helper, html, type Markup } from 'varve'

/** Markdown from visitors. In a JSON or XML template, the result is escaped for that format. */
export default class MarkdownHelper extends Helper {
  render(source: string): Markup {
    return this.app.view.defer(async () => (await import('../lib/markdown.ts')).toHtml(source))
  }

  /** The first paragraph, as text. */
  summary(source: string, length = 240): Markup {
    return this.app.view.defer(async () => html`${(await import('../lib/markdown.ts')).toSummary(source, length)}`)
  }
}

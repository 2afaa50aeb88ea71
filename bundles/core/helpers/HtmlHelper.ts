import { Helper, html, type Markup, VarveError } from 'varve'

type Attributes = Record<string, unknown>

const ABSOLUTE = /^([a-z][a-z\d+.-]*:|\/\/)/i
const SAFE_SCHEME = /^(https?|mailto|tel):/i

const isPresent = (value: unknown) => value !== false && value != null

/**
 * Tags with escaped attributes.
 *
 * @example
 * {{ this.Html.stylesheet('css/site.css') }}
 * {{ this.Html.script('js/site.js', { defer: true }) }}
 * {{ this.Html.link(post.title, this.url('post', { slug: post.slug })) }}
 */
export default class HtmlHelper extends Helper {
  /** `source` is the path of an asset, or a whole URL. */
  script(source: string, attributes: Attributes = {}): Markup {
    return html`<script${this.attributes({ src: this.#locate(source), ...attributes })}></script>`
  }

  stylesheet(source: string, attributes: Attributes = {}): Markup {
    return html`<link${this.attributes({ rel: 'stylesheet', href: this.#locate(source), ...attributes })}>`
  }

  /** A link. An address whose scheme could run a script, such as `javascript:`, becomes `#`. */
  link(text: unknown, url: string, attributes: Attributes = {}): Markup {
    // Browsers pass over spaces and control characters in a scheme.
    const bare = String(url).replace(/[\p{Cc} ]/gu, '')
    const isSafe = !ABSOLUTE.test(bare) || bare.startsWith('//') || SAFE_SCHEME.test(bare)
    return html`<a${this.attributes({ href: isSafe ? url : '#', ...attributes })}>${text}</a>`
  }

  /** Attributes, each after a space. `true` gives the bare name, `false` and `null` nothing, and a list its words. */
  attributes(attributes: Attributes): Markup {
    const present = Object.entries(attributes).filter(([, value]) => isPresent(value))
    return html`${present.map(([name, value]) => {
      if (!/^[\w:@.-]+$/.test(name)) throw new VarveError('E_ATTRIBUTE_NAME', `"${name}" cannot name an attribute.`)
      return value === true ? html` ${name}` : html` ${name}="${[value].flat().filter(isPresent).join(' ')}"`
    })}`
  }

  #locate(source: string): string {
    return ABSOLUTE.test(source) ? source : this.app.assets.url(source)
  }
}

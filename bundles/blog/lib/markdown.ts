import MarkdownIt from 'markdown-it'

// With `html` off, every tag in the source is text.
const markdown = new MarkdownIt({ html: false, linkify: true, typographer: true })

markdown.validateLink = (url) => /^(https?|mailto):/i.test(url) || !/^[^/?#]*:/.test(url)

markdown.core.ruler.push('fit_the_page', ({ tokens }) => {
  for (const token of tokens) {
    // The post's title is the page's only first-level heading.
    if (token.tag === 'h1') token.tag = 'h2'
    for (const child of token.children ?? []) if (child.type === 'link_open') child.attrSet('rel', 'nofollow ugc')
  }
})

// A picture on another host would tell that host who is reading, so it becomes a link.
const renderImage = markdown.renderer.rules.image
markdown.renderer.rules.image = (tokens, index, ...rest) => {
  const source = String(tokens[index]?.attrGet('src'))
  if (renderImage && /^\/(?!\/)/.test(source)) return renderImage(tokens, index, ...rest)
  const [href, text] = [source, tokens[index]?.content || source].map(markdown.utils.escapeHtml)
  return `<a href="${href}" rel="nofollow ugc">${text}</a>`
}

export const toHtml = (source: string): string => markdown.render(source)

export function toSummary(source: string, length: number): string {
  const tokens = markdown.parse(source, {})
  const paragraph = tokens.find((_, index) => tokens[index - 1]?.type === 'paragraph_open')
  const text = paragraph?.children?.map(({ type, content }) => (type.endsWith('break') ? ' ' : content)).join('') ?? ''
  let count = 0
  for (const { index } of new Intl.Segmenter().segment(text)) {
    if (++count > length) return `${text.slice(0, index).replace(/\s+\S{0,20}$/, '')}…`
  }
  return text
}

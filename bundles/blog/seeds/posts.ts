import { randomBytes } from 'node:crypto'
import type { App } from 'varve'

const POSTS = [
  {
    title: 'What is a varve?',
    tags: ['geology'],
    body: `A varve is one year's layer of sediment on the bed of a lake: pale and coarse from the summer's meltwater, dark and fine from the winter's stillness.

Count the layers and you count the years. No layer disturbs the ones beneath it.`,
  },
  {
    title: 'Writing in Markdown',
    tags: ['writing'],
    body: `Posts are written in Markdown, so *emphasis*, **weight** and [links](/) need no tags.

## What you can use

- Headings and lists, like these
- \`code\`, in a line or in a block

> And quotations. HTML is shown as you type it: <b>like this</b>.`,
  },
  {
    title: 'Change anything without a fork',
    tags: ['bundles', 'writing'],
    body: `This blog is a bundle. A later bundle can replace any of its templates, routes or classes, or build on them.

To see which file decides how a post looks, run:

    node index.js bundle:explain controllers/Post/show`,
  },
]

/** Three sample posts, for a blog that has none. Their author's password is random, and is told to nobody. */
export default async (app: App) => {
  const { Post, User } = app.registry.models
  if (await Post.query().exists()) return

  const account = { name: 'The editors', email: 'editors@example.invalid', password: randomBytes(32).toString('hex') }
  const author = (await User.findByEmail(account.email)) ?? (await User.register(account))
  for (const { tags, ...post } of POSTS) {
    await Post.store(Post.build({ ...post, status: 'published', authorId: author.id }), tags)
  }
}

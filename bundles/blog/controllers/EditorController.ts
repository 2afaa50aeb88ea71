import { Controller, ValidationError } from 'varve'
import type { Post } from '../models/PostModel.ts'

const DONE = {
  draft: 'Your draft is saved.',
  scheduled: 'Your post is scheduled.',
  published: 'Your post is published.',
}

/** What authors do with their own posts. */
export default class EditorController extends Controller {
  async index() {
    const { id } = await this.app.auth.required()
    const posts = this.Post.query().where({ authorId: id }).orderBy('id', 'desc')
    this.set({ title: 'Your posts', page: await posts.paginate({ page: this.request.query.page, perPage: 50 }) })
  }

  add() {
    this.set({ title: 'Write a post' })
    this.view.template('form')
  }

  async create() {
    const { id } = await this.app.auth.required()
    return this.#save(this.Post.build({ authorId: id }))
  }

  async edit(slug: string) {
    const post = await this.#own(slug)
    this.set({ title: 'Edit your post', post: await post.load('tags') })
    this.view.template('form')
  }

  async update(slug: string) {
    return this.#save(await this.#own(slug))
  }

  async destroy(slug: string) {
    const post = await this.#own(slug)
    await post.delete()
    this.app.flash.success(`“${post.title}” is deleted.`)
    return this.response.redirect(this.app.router.url('blog.mine'))
  }

  /** Another's draft is not found; another's published post is refused. */
  async #own(slug: string): Promise<Post> {
    const { id } = await this.app.auth.required()
    const post = (await this.Post.readable(slug, id)) ?? this.abort()
    return post.authorId === id ? post : this.abort(403, 'Only its author can change this post.')
  }

  /** The rules are those of every fillable column, so a column that another bundle adds is saved too. */
  async #save(post: Post): Promise<Response> {
    const values = await this.request.validate(this.Post.rules())
    const { tags } = await this.request.validate((await import('../lib/tags.ts')).tagList)
    // The form shows the time to the minute, and saving it unchanged must not reorder posts.
    const isSameMinute = Math.floor(Number(post.publishedAt) / 60_000) === Number(values.publishedAt) / 60_000
    Object.assign(post, values, isSameMinute && { publishedAt: post.publishedAt })
    if (post.status === 'scheduled' && !post.publishedAt) {
      throw new ValidationError({ publishedAt: 'Say when to publish it.' })
    }

    await this.Post.store(post, tags)
    this.app.flash.success(DONE[post.status])
    return this.response.redirect(this.app.router.url('blog.post', { slug: post.slug }))
  }
}

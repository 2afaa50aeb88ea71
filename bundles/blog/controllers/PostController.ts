import { Controller } from 'varve'

/** What readers see. */
export default class PostController extends Controller {
  async index() {
    await this.#list()
  }

  async tagged(name: string) {
    const tag = (await this.Tag.findOne({ name: name.normalize().toLowerCase() })) ?? this.abort()
    await this.#list(tag.id)
    this.set({ tag })
    this.view.template('index')
  }

  async show(slug: string) {
    const reader = await this.app.auth.user()
    const post = (await this.Post.readable(slug, reader?.id)) ?? this.abort()
    await post.load('author', 'tags')
    const comments = await this.Comment.query().where({ postId: post.id }).with('author').orderBy('id').all()
    this.set({ title: post.title, post, comments, isOwn: post.authorId === reader?.id })
  }

  async #list(tagId?: number): Promise<void> {
    const { title = 'Blog', perPage } = this.app.config.get<{ title?: string; perPage?: number }>('blog', {})
    const posts = this.Post.published().with('author', 'tags')
    if (tagId !== undefined) posts.where('tags.id', tagId)
    const page = await posts.paginate({ page: this.request.query.page, perPage })
    if (page.page > page.pages) this.abort()
    this.set({ title, page })
  }
}

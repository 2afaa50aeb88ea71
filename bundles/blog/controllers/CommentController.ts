import { Controller } from 'varve'

export default class CommentController extends Controller {
  async create(slug: string) {
    const { id: authorId } = await this.app.auth.required()
    const post = (await this.Post.readable(slug)) ?? this.abort()
    const values = await this.request.validate(this.Comment.rules())
    const comment = await this.Comment.create({ ...values, postId: post.id, authorId })
    this.app.flash.success('Your comment is posted.', { key: 'comments' })
    return this.response.redirect(`${this.app.router.url('blog.post', { slug: post.slug })}#comment-${comment.id}`)
  }
}

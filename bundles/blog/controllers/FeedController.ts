import { Controller } from 'varve'

export default class FeedController extends Controller {
  async index() {
    const size = this.app.config.get<number>('blog.feedSize', 20)
    const posts = await this.Post.published().with('author', 'tags').limit(size).all()
    this.set({ posts, updated: new Date(Math.max(0, ...posts.map((post) => Number(post.updatedAt)))) })
    this.view.type('application/atom+xml')
  }
}

import { Cell } from 'varve'

export default class RecentPostsCell extends Cell {
  static defaults = { cache: { dependsOn: ['posts', 'users'] } }

  async display(limit = 5) {
    this.set({ posts: await this.Post.published().limit(limit).all() })
  }
}

import { Controller } from 'varve'

export default class ProductController extends Controller {
  async index() {
    this.set({ title: 'Tools & more', products: await this.Product.firstPage() })
  }

  hello() {
    return { message: 'Hello, world' }
  }

  task() {
    return 'done'
  }
}

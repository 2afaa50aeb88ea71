import { Controller } from 'varve'

export default class HomeController extends Controller {
  index() {
    this.set({ title: 'Welcome' })
  }
}

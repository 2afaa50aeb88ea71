import { Cell } from 'varve'

export default class UserMenuCell extends Cell {
  async display() {
    this.set({ user: await this.app.auth.user() })
  }
}

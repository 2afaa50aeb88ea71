import { Cell } from 'varve'

export default class TopCell extends Cell {
  async display() {
    // Each request waits for a different time, so that requests overtake one another here.
    await new Promise((resolve) => setTimeout(resolve, Number(this.request.query.wait ?? 0)))
    this.set(await this.Artist.withMostAlbums())
  }
}

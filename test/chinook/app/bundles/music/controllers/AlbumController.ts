import { Controller } from 'varve'

export default class AlbumController extends Controller {
  async show(id: string) {
    this.set({ album: (await this.Album.find(id)) ?? this.abort() })
  }
}

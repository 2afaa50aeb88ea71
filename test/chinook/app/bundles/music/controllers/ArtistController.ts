import { Controller } from 'varve'

export default class ArtistController extends Controller {
  async show(id: string) {
    this.set({ artist: (await this.Artist.find(id)) ?? this.abort() })
  }
}

import { Model } from 'varve'

export default class AlbumModel extends Model {
  async by(artistId: string) {
    return this.db().table('Album').where({ ArtistId: artistId }).select('AlbumId as id', 'Title as title')
  }

  async find(id: string) {
    const album = await this.db().table('Album').where({ AlbumId: id }).first('Title as title', 'ArtistId as artistId')
    const tracks = await this.db().table('Track').where({ AlbumId: id }).pluck('Name')
    return album && { ...album, tracks, artist: await this.Artist.find(album.artistId) }
  }
}

import { Model } from 'varve'

export default class ArtistModel extends Model {
  async find(id: string) {
    const artist = await this.db().table('Artist').where({ ArtistId: id }).first('ArtistId as id', 'Name as name')
    return artist && { ...artist, albums: await this.Album.by(id) }
  }

  async withMostAlbums() {
    const artists = this.db().table('Artist').join('Album', 'Album.ArtistId', 'Artist.ArtistId')
    return artists.groupBy('Name').count({ albums: '*' }).orderBy('albums', 'desc').first('Name as name')
  }
}

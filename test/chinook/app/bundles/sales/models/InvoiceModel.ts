import { Model } from 'varve'

export default class InvoiceModel extends Model {
  async total(): Promise<number> {
    return (await this.db().table('Invoice').sum({ total: 'Total' }).first()).total
  }

  async tracksSoldBy(artistId: string): Promise<number> {
    const lines = this.db().table('InvoiceLine').join('Track', 'Track.TrackId', 'InvoiceLine.TrackId')
    const own = lines.join('Album', 'Album.AlbumId', 'Track.AlbumId').where({ ArtistId: artistId })
    return (await own.count({ sold: '*' }).first()).sold
  }
}

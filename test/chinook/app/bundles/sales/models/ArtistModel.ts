import { override } from 'varve'

export default override(
  (Base) =>
    class extends Base {
      async find(id: string) {
        const artist = await super.find(id)
        return artist && { ...artist, sold: await this.Invoice.tracksSoldBy(id) }
      }
    },
)

import { override } from 'varve'

export default override(
  (Base) =>
    class extends Base {
      /** The blog's list, with its newest post set large. */
      async front() {
        await this.index()
        this.set({ featured: !this.request.query.page })
        this.view.template('index')
      }
    },
)

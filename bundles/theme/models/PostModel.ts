import { column, override } from 'varve'

export default override(
  (Base) =>
    class extends Base.with({
      columns: { subtitle: column.string({ maxLength: 200, nullable: true }) },
    }) {},
)

import { column, TableModel } from 'varve'

export default class ProductModel extends TableModel({
  table: 'products',
  columns: {
    id: column.id(),
    name: column.string(),
    description: column.text(),
    price: column.int(),
    stock: column.int(),
  },
}) {
  async firstPage() {
    return this.query().orderBy('id').limit(20).all()
  }
}

import { belongsTo, column, TableModel } from 'varve'

export default class CommentModel extends TableModel({
  table: 'comments',
  columns: {
    id: column.id(),
    postId: column.int({ index: true, fillable: false }),
    authorId: column.int({ index: true, fillable: false }),
    /** Plain text. */
    text: column.text({ maxLength: 5000, required: true }),
    createdAt: column.createdAt(),
  },
  relations: {
    post: belongsTo('Post', { onDelete: 'cascade' }),
    author: belongsTo('User', { onDelete: 'cascade' }),
  },
}) {}

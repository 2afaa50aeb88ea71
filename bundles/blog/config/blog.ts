export default {
  title: 'Blog',
  perPage: 10,
  /** How many posts the feed holds. */
  feedSize: 20,
}

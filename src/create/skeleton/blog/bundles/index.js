// Later bundles override earlier ones.
export default [
  'varve/bundles/welcome',
  'varve/bundles/users',
  'varve/bundles/blog',
  './bundles/theme',
  './bundles/app',
]

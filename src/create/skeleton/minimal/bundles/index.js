// Later bundles override earlier ones.
export default ['./bundles/app']

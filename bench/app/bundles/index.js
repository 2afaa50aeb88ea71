export default ['./bundles/app']

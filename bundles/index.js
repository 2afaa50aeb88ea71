// Later bundles override earlier ones. The core bundle comes before them all.
export default ['./bundles/welcome', './bundles/users', './bundles/blog', './bundles/theme']

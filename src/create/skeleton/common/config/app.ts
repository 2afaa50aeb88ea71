// Laid over every bundle's config/app.ts. `node index.js config:show` lists all keys.
export default {
  name: '%name%',
  viewEngine: '%engine%',
}

import 'hono'
import 'awilix'
import 'pino'

console.log('done')

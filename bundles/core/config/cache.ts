import type { CacheConfig } from 'varve'

export default (): CacheConfig => ({
  default: process.env.REDIS_URL ? 'redis' : 'file',
  /** Keeps apps apart that share a server, for their sessions and locks too. */
  prefix: process.env.CACHE_PREFIX || 'varve',
  stores: {
    file: { driver: 'file', path: 'cache' },
    memory: { driver: 'memory' },
    redis: process.env.REDIS_URL ? { driver: 'redis', url: process.env.REDIS_URL } : false,
  },
})

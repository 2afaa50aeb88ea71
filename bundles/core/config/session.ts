export default () => ({
  /** Any store of the cache. It is the sessions' own: clearing the cache leaves it alone. */
  store: process.env.REDIS_URL ? { driver: 'redis', url: process.env.REDIS_URL } : { driver: 'file', path: 'sessions' },
  /** A session ends when it has not been used for this long. */
  idle: '2h' as string | number,
  /** With `maxAge`, in seconds, the cookie outlives the browser. */
  cookie: { name: 'varve_session' },
})

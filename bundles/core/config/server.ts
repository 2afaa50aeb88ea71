export default () => ({
  host: process.env.HOST || '127.0.0.1',
  /** A number, 0 for any free port, or `unix:` and the path of a socket. */
  port: (process.env.PORT || 3000) as string | number,
  /** How long an idle connection stays open. It must outlast the proxy's, or the proxy reuses one that is closing. */
  keepAlive: '75s' as string | number,
  /** How long a stopping server goes on taking requests while /readyz fails, so that a load balancer can notice. */
  drainDelay: '0s' as string | number,
  /** How long a stopping server waits for open requests before it cuts them off. */
  drainTimeout: '10s' as string | number,
  /** How long the lock of a killed exclusive task lasts. A living task renews it. */
  taskLease: '30s' as string | number,
})

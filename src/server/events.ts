import type { Application } from '../container/services.ts'

/** Tells the app that its server is up. A listener that fails is no reason to stop serving. */
export async function announceStart(app: Application, url: string): Promise<void> {
  await app.events.fire('server.start', { url }).catch((err) => {
    app.log.error({ err }, 'A listener of server.start failed')
  })
}

declare module '../events/events.ts' {
  interface EventMap {
    /** The server is listening. In a cluster, one worker hears it. */
    'server.start': [server: { readonly url: string }]
    /** `/readyz` is being asked. A listener that throws or returns `false` makes it fail. */
    'health.check': []
  }
}

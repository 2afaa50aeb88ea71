// The thread that holds an exclusive task's lock. Its app has the core bundle and the task's cache config, no more.
import { once } from 'node:events'
import { type MessagePort, parentPort, workerData } from 'node:worker_threads'
import { type Assignment, holdLease, type News } from '../console/exclusive/lease.ts'
import { App } from './app.ts'

const { terms, ...options }: Assignment = workerData
const port = parentPort as MessagePort
const tell = (news: News) => port.postMessage(news)

const app = await new App([], { ...options, pathBase: import.meta.dirname }).boot()
try {
  const release = await holdLease(app.cache, terms, () => tell('lost'))
  if (release) {
    tell('held')
    await once(port, 'message')
    await release()
  }
} finally {
  await app.close()
}
process.exit()

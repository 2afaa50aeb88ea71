const STOP_SIGNALS = ['SIGTERM', 'SIGINT'] as const

export type StopSignal = (typeof STOP_SIGNALS)[number]

/**
 * Runs work that is told of SIGTERM and SIGINT rather than ended by them. A repeated signal changes nothing: on Ctrl-C
 * both the terminal and npm send one.
 */
export async function withStopSignal<Result>(work: (stopped: Promise<StopSignal>) => Promise<Result>): Promise<Result> {
  let stop: (signal: StopSignal) => void = () => {}
  const stopped = new Promise<StopSignal>((resolve) => {
    stop = resolve
  })
  for (const signal of STOP_SIGNALS) process.on(signal, stop)
  let wasSignalled = false
  stopped.then(() => {
    wasSignalled = true
  })
  try {
    return await work(stopped)
  } finally {
    // After a signal the app has yet to close, and a repeat must not cut that short.
    if (!wasSignalled) for (const signal of STOP_SIGNALS) process.off(signal, stop)
  }
}

import { Keyv, type KeyvStoreAdapter } from 'keyv'
import { VarveError } from '../../support/errors.ts'
import { Turns } from '../../support/turns.ts'
import { type Driver, type OpenDriver, swapAlone } from './driver.ts'

/** Any Keyv adapter. Keyv has no atomic step, so `swap` is atomic within this process only. */
export const open: OpenDriver = async ({ adapter }): Promise<Driver> => {
  if (!adapter) throw new VarveError('E_CONFIG_INVALID', 'A cache store with the driver "keyv" needs an `adapter`.')
  const store = typeof adapter === 'function' ? await adapter() : adapter
  const keyv = new Keyv<string>({
    store: store as KeyvStoreAdapter,
    namespace: undefined,
    useKeyPrefix: false,
    throwOnErrors: true,
  })
  // Each operation reports its own failure.
  keyv.on('error', () => {})
  const turns = new Turns()
  const direct = {
    // Keyv throws a SyntaxError for text that is not in its format.
    get: (key: string) =>
      keyv.get(key).catch((error) => (error instanceof SyntaxError ? undefined : Promise.reject(error))),
    set: (key: string, text: string, ttl: number | undefined) => keyv.set(key, text, ttl),
    delete: (key: string) => keyv.delete(key),
  }
  return {
    ...direct,
    // Keyv deletes what it finds expired, so even a read must not run into a swap.
    get: (key) => turns.take(key, () => direct.get(key)),
    swap: (key, ...change) => turns.take(key, () => swapAlone(direct, key, ...change)),
    close: () => keyv.disconnect(),
  }
}

import { LRUCache } from 'lru-cache'
import { type OpenDriver, spaceOf } from './driver.ts'

/** Each space has its own bounds, so that entries never push a lock out. */
export const open: OpenDriver = ({ maxEntries = 10_000, maxSize = 64 * 2 ** 20 }) => {
  const spaces = new Map<string, LRUCache<string, string>>()
  const at = (key: string) => {
    const space =
      spaces.get(spaceOf(key)) ?? new LRUCache({ max: maxEntries, maxSize, sizeCalculation: (text) => text.length })
    spaces.set(spaceOf(key), space)
    return space
  }
  return {
    get: async (key) => at(key).get(key),
    set: async (key, text) => at(key).set(key, text),
    delete: async (key) => at(key).delete(key),
    async swap(key, expected, text) {
      if (at(key).get(key) !== expected) return false
      at(key).set(key, text)
      return true
    },
    clear: async (space) => void spaces.delete(space),
  }
}

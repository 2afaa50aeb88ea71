// The editor imports this file when it needs it, so that a task does not load zod.
import { z } from 'zod'

const name = z
  .string()
  .max(40, 'A tag has at most 40 characters.')
  .regex(/[\p{L}\p{N}]/u, { error: ({ input }) => `The tag “${input}” needs a letter or a digit.` })

/** Reads tags that are separated by commas, as any script writes them. */
export const tagList = z.object({
  tags: z
    .string()
    .default('')
    .transform((text) => text.split(/[,，、،\n]/).map((tag) => tag.trim().replace(/\s+/g, ' ').toLowerCase()))
    .transform((tags) => [...new Set(tags.filter(Boolean))])
    .pipe(z.array(name).max(10, 'Use at most 10 tags.')),
})

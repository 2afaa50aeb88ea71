export default () => ({
  limits: {
    /** Any body but a multipart form, and the text fields of one. */
    body: '1mb' as string | number,
    /** A multipart form with its files. */
    upload: '20mb' as string | number,
    /** The fields of a form or query string, and the keys of one JSON object. */
    fields: 1000,
    depth: 16,
  },
  /** Whose X-Forwarded headers to believe: addresses, CIDR ranges, 'loopback', 'private' or 'unix'. */
  trustedProxies: process.env.TRUSTED_PROXIES?.split(/[\s,]+/).filter(Boolean) ?? [],
})

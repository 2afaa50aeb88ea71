/** The path and query of an address that lies on the site, or undefined for any other. */
export function pathOnSite(address: unknown, origin: string): string | undefined {
  if (typeof address !== 'string' || address === '' || !URL.canParse(address, origin)) return undefined
  const { protocol, host, pathname, search, hash } = new URL(address, origin)
  // Behind a proxy that is not trusted, we cannot know our own scheme. A path that starts with // names another host.
  const isOurs = /^https?:$/.test(protocol) && host === new URL(origin).host && !pathname.startsWith('//')
  return isOurs ? pathname + search + hash : undefined
}

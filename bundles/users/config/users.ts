export default {
  /** Whether visitors can make their own accounts. */
  registration: true,
  /** What every new account gets. */
  defaultRoles: [] as string[],
  /** Where logging in leads, unless the visitor was on the way to somewhere. */
  home: '/',
  /** How long a link to reset a password works, in minutes. */
  resetMinutes: 60,
  /** For each client, on each form that takes a password or sends mail. */
  throttle: { limit: 20, window: '5m' },
  /** For each email address, from anywhere. */
  attempts: { limit: 10, window: '15m' },
}

export default () => ({
  /** `smtp://user:password@host:587` or `smtps://...`. Without it, each message is a file in storage/mail. */
  url: process.env.MAIL_URL,
  from: process.env.MAIL_FROM || 'no-reply@localhost',
})

export default {
  providers: { mail: 'MailProvider', auth: 'AuthProvider' },
  middlewares: { route: { auth: 'AuthMiddleware', guest: 'GuestMiddleware', role: 'RoleMiddleware' } },
}

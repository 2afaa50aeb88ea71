/** Roles from a command line, where they may be joined by commas as they are in `role:admin,editor`. */
export const readRoles = (given: readonly string[] = []): string[] =>
  given.flatMap((roles) => roles.split(',').map((role) => role.trim())).filter(Boolean)

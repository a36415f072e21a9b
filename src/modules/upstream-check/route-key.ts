/**
 * Tells which selectors make up one route. A route of a routes file becomes a selector for each of its plugins and
 * paths, all with the route's name and with ids that begin `route:<name>:`. Any other selector is a route by itself.
 */
export const routeKeyOf = ({ id, name }: { readonly id: string; readonly name: string }): string =>
  id.startsWith(`route:${name}:`) ? `route:${name}:` : id;

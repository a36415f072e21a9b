import type { Plugin } from '../../../core/plugin/plugin.js';
import type { Route } from '../format/routes-shape.js';
import { Ids } from './long-form.js';
import { mayOverlap } from './overlap-index.js';
import type { RecordBuilder } from './record-builder.js';
import { type Placed, placeRoutes } from './route-order.js';
import { readRoute, type ShortRoute } from './short-route.js';

function readRoutes(routes: readonly Route[], { faults }: RecordBuilder): ShortRoute[] {
  const names = new Ids();
  return routes.map((route, index) => {
    const at = ['routes', index];
    const name = names.unique(
      route.name ?? [route.methods, route.host, route.path].flatMap((part) => part?.join(',') ?? []).join(' '),
    );
    if (route.name !== undefined && name !== route.name)
      faults.push({ path: [...at, 'name'], message: 'is the name of an earlier route' });
    return readRoute(route, name, at, faults);
  });
}

const idOf = ({ route, path }: Placed, plugin: string) =>
  `route:${route.name}:${plugin}${path === route.paths[0] ? '' : `:${path}`}`;

/**
 * Each plugin picks its own selector, so on its own a weaker route's plugin would also run for the requests that a
 * stronger route wins. A selector with no rule stops that. Guards, limiters and extensions (which may be either) are
 * meant to reach those requests, and get such a selector only from an explicit `false`.
 */
export function addShortForm(
  routes: readonly Route[],
  builder: RecordBuilder,
  builtIn: ReadonlyMap<string, Plugin>,
): void {
  const staysWithRoute = (plugin: string) =>
    builtIn.has(plugin) && !['guard', 'limiter'].includes(builtIn.get(plugin)?.role ?? '');
  const all = placeRoutes(readRoutes(routes, builder));
  const layers = all.filter(({ route }) => !route.answers);

  for (const placed of all) {
    const { route, conditions, sort } = placed;
    const { name, at } = route;
    const addSelector = (plugin: string) =>
      builder.selector(idOf(placed, plugin), { plugin, name, conditions, sort }, at);

    for (const [plugin, handle] of route.handles) {
      const id = idOf(placed, plugin);
      const upstreams = route.upstreams.get(plugin);
      addSelector(plugin);
      if (handle) builder.rule(id, plugin, id, { name, handle }, at.concat('plugins', plugin));
      if (upstreams) builder.upstreams(id, name, plugin, upstreams, at.concat('upstreams'));
    }

    for (const plugin of route.answers ? placed.beneath : []) {
      if (route.handles.has(plugin) || !staysWithRoute(plugin)) continue;
      addSelector(plugin);
      // That selector also hides the weaker routes that only add plugins, so their handles become its rules.
      for (const layer of layers) {
        const handle = layer.route.handles.get(plugin);
        if (handle === undefined || layer.rank < placed.rank || !mayOverlap(layer.outline, placed.outline)) continue;
        const rule = {
          name: layer.route.name,
          conditions: layer.conditions,
          sort: layer.sort,
          handle: handle || undefined,
        };
        const id = idOf(placed, plugin);
        builder.rule(`${id}+${idOf(layer, plugin)}`, plugin, id, rule, [...layer.route.at, 'plugins', plugin]);
      }
    }
  }
}

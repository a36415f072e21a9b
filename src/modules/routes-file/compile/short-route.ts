import { isObject } from '../../../core/model/fields.js';
import { escapeRegex } from '../../../core/patterns/safe-regex.js';
import type { Finding, Path } from '../format/findings.js';
import type { Condition, Route, Upstream } from '../format/routes-shape.js';
import { splitUrl } from './record-builder.js';

/** Plugins that give a route its answer, as upstreams do. */
export const ANSWERING = ['mock', 'redirect'];

/** A route of the short form, read. */
export interface ShortRoute {
  readonly name: string;
  readonly at: Path;
  readonly paths: readonly string[];
  /** Set when the route is for exactly one host. */
  readonly host: string | undefined;
  readonly sort: number;
  /** All but the path's. */
  readonly conditions: readonly Condition[];
  /** Each plugin's rule handle, or false where it is turned off. */
  readonly handles: ReadonlyMap<string, object | false>;
  /** By the plugin that proxies to them. */
  readonly upstreams: ReadonlyMap<string, readonly Upstream[]>;
  /** It has upstreams or an answering plugin. Any other route only adds plugins to the requests that it matches. */
  readonly answers: boolean;
}

function oneOf(paramType: string, paramName: string, values: readonly string[]): Condition {
  if (values.length === 1) return { paramType, operator: '=', paramName, paramValue: values[0] };
  return { paramType, operator: 'regex', paramName, paramValue: values.map(escapeRegex).join('|') };
}

/** A regex, because host names have no case and may end in a dot: no spelling may slip past the route's guards. */
function hostCondition(hosts: readonly string[]): Condition {
  const patterns = hosts.map((host) => (host.startsWith('*') ? `.+${escapeRegex(host.slice(1))}` : escapeRegex(host)));
  return { paramType: 'domain', operator: 'regex', paramValue: `(?i)(?:${patterns.join('|')})\\.?` };
}

function upstreamsOf({ upstreams = [], websocket }: Route, fault: (key: string, message: string) => void) {
  const byPlugin = new Map<string, Upstream[]>();
  const sockets = upstreams.filter((upstream) => splitUrl(upstream).protocol.startsWith('ws')).length;
  if (sockets > 0 && sockets < upstreams.length) fault('upstreams', 'must be all ws:// and wss://, or none of them');
  if (sockets > 0 && websocket === false) fault('websocket', 'cannot be false with ws:// upstreams');
  if (websocket && upstreams.length === 0) fault('websocket', 'needs upstreams');
  if (websocket && upstreams.some((upstream) => splitUrl(upstream).protocol === 'h2c://')) {
    fault('websocket', 'cannot be true with h2c:// upstreams: a websocket needs HTTP/1.1');
  }
  if (upstreams.length > sockets) byPlugin.set('divide', upstreams);
  if (websocket || sockets > 0) {
    const asSocket = (url: string) => url.replace(/^http(?=s?:\/\/)/i, 'ws');
    byPlugin.set(
      'websocket',
      upstreams.map((each) => (typeof each === 'string' ? asSocket(each) : { ...each, url: asSocket(each.url) })),
    );
  }
  return byPlugin;
}

export function readRoute(route: Route, name: string, at: Path, faults: Finding[]): ShortRoute {
  const upstreams = upstreamsOf(route, (key, message) => faults.push({ path: [...at, key], message }));
  const handles = new Map<string, object | false>([...upstreams.keys()].map((plugin) => [plugin, {}]));
  for (const [plugin, given] of route.plugins ?? []) {
    const handle = isObject(given) ? given : given !== false && {};
    if (handle && ['divide', 'websocket'].includes(plugin) && !upstreams.has(plugin)) {
      const message =
        plugin === 'divide'
          ? 'needs http://, https:// or h2c:// upstreams'
          : 'needs "websocket: true" or ws:// upstreams';
      faults.push({ path: [...at, 'plugins', plugin], message });
    }
    // An addPrefix would otherwise change the path that the route's later plugins are matched on.
    const keepsPath = plugin === 'contextPath' && handle && !('rewriteContextPath' in handle);
    handles.set(plugin, keepsPath ? { ...handle, keepMatchPath: true } : handle);
  }
  if (handles.size === 0) faults.push({ path: at, message: 'needs upstreams or plugins' });

  const hosts = route.host?.map((host) => host.toLowerCase().replace(/\.$/, '')) ?? [];
  const conditions = [
    ...(route.methods ? [oneOf('req_method', '', route.methods)] : []),
    ...(hosts.length > 0 ? [hostCondition(hosts)] : []),
    ...[...(route.headers ?? [])].map(([header, values]) => oneOf('header', header, values)),
    ...(route.conditions ?? []),
    ...(upstreams.has('websocket') && !upstreams.has('divide') ? [oneOf('post', 'rpcType', ['websocket'])] : []),
  ];
  const host = hosts.length === 1 && !hosts[0]?.startsWith('*') ? hosts[0] : undefined;
  const answers = upstreams.size > 0 || ANSWERING.some((plugin) => handles.get(plugin));
  return {
    name,
    at,
    paths: [...new Set(route.path)],
    host,
    sort: route.sort ?? 0,
    conditions,
    handles,
    upstreams,
    answers,
  };
}

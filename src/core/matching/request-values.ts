import { unknownName } from '../errors/gateway-error.js';
import type { Exchange } from '../exchange/exchange.js';

/** `path` is what `uri` conditions are compared with: the exchange's `matchPath`, or another spelling of it. */
export type ValueReader = (exchange: Exchange, path: string) => string | undefined;

const moduleOf = ({ metadata, rpcType }: Exchange): string =>
  rpcType === 'websocket' ? 'websocket-websocket' : (metadata?.appName ?? 'divide-http');

/** The path as it was sent, unless a guard is asking about another spelling. */
const sentPath: ValueReader = (exchange, path) => (path === exchange.matchPath ? exchange.path : path);

export const isPathField = (name: string): boolean => ['path', 'method', 'realUrl', 'contextPath'].includes(name);

const CONTEXT_FIELDS = new Map<string, ValueReader>([
  ['path', sentPath],
  ['method', sentPath],
  ['realUrl', ({ forwardPath }) => forwardPath],
  ['httpMethod', ({ method }) => method],
  ['rpcType', ({ rpcType }) => rpcType],
  ['contextPath', ({ contextPath }) => contextPath],
  ['module', moduleOf],
]);

/** The names that a `post` condition can ask for. */
export const CONTEXT_FIELD_NAMES = [...CONTEXT_FIELDS.keys()];
export const PARAM_TYPES = ['uri', 'header', 'query', 'cookie', 'ip', 'host', 'domain', 'req_method', 'post'];

/** Throws for a `paramType` that ShenYu does not know. */
export function valueReader(paramType: string, name: string): ValueReader {
  switch (paramType) {
    case 'uri':
      return (_exchange, path) => path;
    case 'header':
      return ({ headers }) => headers.get(name);
    case 'query':
      return (exchange) => exchange.queryParam(name);
    case 'cookie':
      return (exchange) => exchange.cookie(name);
    case 'ip':
    case 'host':
      return ({ clientAddress }) => clientAddress;
    case 'domain':
      return ({ domain }) => domain;
    case 'req_method':
      return ({ method }) => method;
    case 'post':
      return CONTEXT_FIELDS.get(name) ?? (() => undefined);
    default:
      throw unknownName(paramType);
  }
}

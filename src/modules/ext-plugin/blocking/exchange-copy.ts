import type { Exchange, RequestBody } from '../../../core/exchange/exchange.js';
import { HeaderList } from '../../../core/exchange/header-list.js';
import { askHost, type HostFunctions, unavailable } from './host-call.js';

const FIXED = [
  'method',
  'scheme',
  'rawPath',
  'path',
  'rawQuery',
  'peerAddress',
  'clientAddress',
  'domain',
  'rpcType',
  'metadata',
] as const;
const EDITABLE = ['forwardPath', 'query', 'matchPath', 'contextPath', 'rewriteContextPath', 'preserveHost'] as const;

/** What a thread may change of a request. */
export interface Edits {
  readonly fields: Pick<Exchange, (typeof EDITABLE)[number]>;
  readonly headers: string[];
  readonly attributes: Map<string, unknown>;
}

export interface ExchangeCopy extends Edits {
  readonly fixed: Pick<Exchange, (typeof FIXED)[number]>;
  readonly body: Pick<RequestBody, 'present' | 'length'>;
}

const pick = <Key extends keyof Exchange>(exchange: Exchange, keys: readonly Key[]) =>
  Object.fromEntries(keys.map((key) => [key, exchange[key]])) as Pick<Exchange, Key>;

function canCross([, value]: [string, unknown]): boolean {
  try {
    structuredClone(value);
    return true;
  } catch {
    return false;
  }
}

export const editsOf = (exchange: Exchange): Edits => ({
  fields: pick(exchange, EDITABLE),
  headers: exchange.headers.raw,
  attributes: exchange.attributes,
});

export const copyOf = (exchange: Exchange): ExchangeCopy => ({
  ...editsOf(exchange),
  attributes: new Map([...exchange.attributes].filter(canCross)),
  fixed: pick(exchange, FIXED),
  body: { present: exchange.body.present, length: exchange.body.length },
});

/** On the thread: leaves the unchanged attributes out of `edits`, because a copy sent back would lose its class. */
export function changedSince(edits: Edits, { attributes }: ExchangeCopy): Edits & { readonly deleted: string[] } {
  return {
    ...edits,
    attributes: new Map([...edits.attributes].filter(([key, value]) => attributes.get(key) !== value)),
    deleted: [...attributes.keys()].filter((key) => !edits.attributes.has(key)),
  };
}

export function applyEdits(exchange: Exchange, edits: ReturnType<typeof changedSince>): void {
  Object.assign(exchange, edits.fields);
  const { raw } = exchange.headers;
  raw.splice(0, raw.length, ...edits.headers);
  for (const key of edits.deleted) exchange.attributes.delete(key);
  for (const [key, value] of edits.attributes) exchange.attributes.set(key, value);
}

/** What `exchangeFrom` asks the event loop for. */
export const exchangeFunctions = (exchange: Exchange): HostFunctions => ({
  read: () => exchange.body.read(),
  replace: (bytes: Uint8Array | string) => exchange.body.replace(bytes),
  cookie: (name: string) => exchange.cookie(name),
  appAuth: (appKey: string) => exchange.appAuth(appKey),
  queryParam(query: string, name: string) {
    exchange.query = query;
    return exchange.queryParam(name);
  },
});

export function exchangeFrom({ fixed, fields, headers, attributes, body }: ExchangeCopy, target: number): Exchange {
  const exchange: Exchange = {
    ...fixed,
    ...fields,
    headers: new HeaderList(headers),
    attributes: new Map(attributes),
    body: {
      ...body,
      read: () => Promise.resolve().then(() => Buffer.from(askHost<Uint8Array>(target, 'read'))),
      replace: (bytes) => askHost(target, 'replace', bytes),
      tap: unavailable('body.tap'),
      limit: unavailable('body.limit'),
    },
    queryParam: (name) => askHost(target, 'queryParam', exchange.query, name),
    cookie: (name) => askHost(target, 'cookie', name),
    appAuth: (appKey) => askHost(target, 'appAuth', appKey),
    useMetadataOf: unavailable('useMetadataOf'),
    proxyTo: unavailable('proxyTo'),
    onResponse: unavailable('onResponse'),
    onError: unavailable('onError'),
    onHead: unavailable('onHead'),
    onEnd: unavailable('onEnd'),
    abort: unavailable('abort'),
  };
  return exchange;
}

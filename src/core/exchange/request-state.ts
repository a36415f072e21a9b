import { badRequest, type GatewayError } from '../errors/gateway-error.js';
import type { AppAuthData, MetaData } from '../model/records.js';
import { collapseSlashes, escapeBytes, leavesItsFolder } from '../paths/request-path.js';
import type { Directory } from '../routing/directory.js';
import type { UpstreamPlan } from '../upstream/upstream.js';
import type { EndHook, ErrorHook, Exchange, HeadHook, RequestBody, ResponseHook } from './exchange.js';
import type { HeaderList } from './header-list.js';
import { type RequestTarget, withQuery } from './request-target.js';
import type { TrustedProxies } from './trusted-proxies.js';
import { decodeComponent, splitPair } from './url-encoding.js';

export interface RequestFacts {
  readonly method: string;
  readonly scheme: 'http' | 'https';
  readonly target: RequestTarget;
  readonly headers: HeaderList;
  readonly peerAddress: string;
  readonly isWebsocket: boolean;
  readonly trustedProxies: TrustedProxies;
  readonly directory: Directory;
}

const sendable = (text: string, unsafe: RegExp) =>
  escapeBytes(/[^\0-\xff]/.test(text) ? Buffer.from(text).toString('latin1') : text, unsafe);

/** An exchange apart from its sockets. */
export abstract class RequestState implements Exchange {
  readonly method: string;
  readonly scheme: 'http' | 'https';
  readonly rawPath: string;
  readonly path: string;
  readonly rawQuery: string;
  readonly peerAddress: string;
  readonly headers: HeaderList;
  abstract readonly body: RequestBody;

  forwardPath: string;
  query: string;
  matchPath: string;
  contextPath = '';
  strippedPrefix = '';
  rewriteContextPath = '';
  preserveHost = false;
  plan: UpstreamPlan | undefined = undefined;
  /** The name of the proxy plugin's selector. */
  route: string | undefined = undefined;
  /** The id of the selector that chose the upstreams or, until one has, of the selector whose plugin ran last. */
  selectorId: string | undefined = undefined;
  /** It has been answered or has ended, so nothing more is to be done for it. */
  settled = false;

  responseHooks: ResponseHook[] | undefined = undefined;
  errorHooks: ErrorHook[] | undefined = undefined;
  headHooks: HeadHook[] | undefined = undefined;

  private metadataPath: string;
  private found: MetaData | undefined | null = null;
  private knownClient: string | undefined = undefined;
  private values: Map<string, unknown> | undefined = undefined;

  constructor(protected readonly facts: RequestFacts) {
    const { rawPath, path, query } = facts.target;
    this.method = facts.method;
    this.scheme = facts.scheme;
    this.rawPath = rawPath;
    this.path = this.forwardPath = this.matchPath = this.metadataPath = path;
    this.rawQuery = this.query = query;
    this.peerAddress = facts.peerAddress;
    this.headers = facts.headers;
  }

  get clientAddress(): string {
    return (this.knownClient ??= this.facts.trustedProxies.clientOf(this.peerAddress, this.headers));
  }

  get isPeerTrusted(): boolean {
    return this.facts.trustedProxies.has(this.peerAddress);
  }

  get domain(): string {
    return (this.headers.get('host') ?? '').replace(/:\d*$/, '');
  }

  get metadata(): MetaData | undefined {
    if (this.found === null) this.found = this.facts.directory.metadataOf(this, this.metadataPath);
    return this.found;
  }

  get rpcType(): string {
    if (this.facts.isWebsocket) return 'websocket';
    return this.facts.directory.onlyHttp ? 'http' : (this.metadata?.rpcType ?? 'http');
  }

  get attributes(): Map<string, unknown> {
    return (this.values ??= new Map());
  }

  queryParam(name: string): string | undefined {
    for (const pair of this.query.split('&')) {
      const [key, value = ''] = splitPair(pair);
      if (decodeComponent(key) === name) return decodeComponent(value);
    }
    return undefined;
  }

  cookie(name: string): string | undefined {
    for (const pair of this.headers.getAll('cookie').join(';').split(';')) {
      const at = pair.indexOf('=');
      if (at < 0 || pair.slice(0, at).trim() !== name) continue;
      return pair
        .slice(at + 1)
        .trim()
        .replace(/^"(.*)"$/s, '$1');
    }
    return undefined;
  }

  appAuth(appKey: string): AppAuthData | undefined {
    return this.facts.directory.apps.get(appKey);
  }

  useMetadataOf(path: string): void {
    this.metadataPath = path;
    this.found = null;
  }

  proxyTo(plan: UpstreamPlan): void {
    this.plan = plan;
  }

  /** The path and query that go to the upstream, after its base path. Throws a 400 if a plugin has made the path climb. */
  upstreamTarget(): string {
    let { forwardPath: path, query } = this;
    if (path !== this.path) {
      path = sendable(path.startsWith('/') ? path : `/${path}`, /[^!-~]|[?#]/g);
      if (leavesItsFolder(path)) throw badRequest('The rewritten path has a dot segment');
    }
    if (query !== this.rawQuery) query = sendable(query, /[^!-~]|#/g);
    path = collapseSlashes(path);
    return query === '' && this.facts.target.hasEmptyQuery ? `${path}?` : withQuery(path, query);
  }

  onResponse(hook: ResponseHook): void {
    (this.responseHooks ??= []).push(hook);
  }

  onError(hook: ErrorHook): void {
    (this.errorHooks ??= []).push(hook);
  }

  onHead(hook: HeadHook): void {
    (this.headHooks ??= []).push(hook);
  }

  abstract onEnd(hook: EndHook): void;
  abstract abort(error: GatewayError): void;
}

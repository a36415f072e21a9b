import type { Duplex } from 'node:stream';
import type { GatewayError } from '../errors/gateway-error.js';
import type { AppAuthData, MetaData } from '../model/records.js';
import type { Upstream, UpstreamPlan } from '../upstream/upstream.js';
import type { HeaderList } from './header-list.js';

/** A whole response. `Content-Length` is added. Header values are text. */
export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string | readonly string[]>>;
  readonly body?: string | Uint8Array;
}

/** Has one of the gateway's own endpoints, such as `/fallback/hystrix`, answer. Any other path gives 404. */
export interface InternalReply {
  readonly internalPath: string;
}

export type Answer = Reply | InternalReply | GatewayError;

/** Nothing lets the request go on; an answer ends it. */
export type Outcome = Answer | undefined | void;

export interface Body {
  /**
   * Collects the whole body and undoes its `Content-Encoding` (gzip, deflate, br). The original bytes are still what
   * is sent on, unless `replace` is called. Past `yugate.limits.bodyBytes`, before or after decompression, it rejects
   * with a `GatewayError`: 413 for a request, 502 for a response. When `yugate.limits.bufferedBytes` has no room for
   * it, the error is a 503. It may be called more than once.
   */
  read(): Promise<Buffer>;
  /** Sends these bytes instead, with a new `Content-Length` and no `Content-Encoding`. */
  replace(bytes: Uint8Array | string): void;
  /** Shows `listener` each chunk that is sent on, still encoded, without holding the stream up. */
  tap(listener: (chunk: Buffer) => void): void;
}

export interface RequestBody extends Body {
  /** False when the request has no body, or declares an empty one. */
  readonly present: boolean;
  /** The `Content-Length`; undefined when the body is chunked. */
  readonly length: number | undefined;
  /** Answers with `error` as soon as more than `bytes` have arrived. Check `length` first, to refuse before any has. */
  limit(bytes: number, error: GatewayError): void;
}

/** A copy of a streaming body. It counts against `yugate.limits.bufferedBytes` until the request ends. */
export interface BodyCopy {
  add(chunk: Buffer): void;
  /** All that was added, or undefined if the copy was given up. */
  bytes(): Buffer | undefined;
}

export interface ResponseBody extends Body {
  /** An empty copy, to be fed from a tap or a transform. It is given up past `maxBytes`, or when memory is short. */
  startCopy(maxBytes: number): BodyCopy;
  /** Streams the body through `transform`, and drops `Content-Length`. It sees the bytes after every `tap`. */
  pipeThrough(transform: Duplex): void;
}

/** The upstream's response, before any of it has gone to the client. */
export interface UpstreamResponse {
  status: number;
  readonly headers: HeaderList;
  readonly body: ResponseBody;
  /** The upstream that sent it. */
  readonly upstream?: Upstream;
}

export type ResponseHook = (response: UpstreamResponse) => Outcome | Promise<Outcome>;
export type ErrorHook = (error: GatewayError) => Outcome;
export type HeadHook = (headers: HeaderList, status: number) => void;
export type EndHook = (result: ExchangeResult) => void;

/** How a request ended. */
export interface ExchangeResult {
  /** The status that was sent, or 499 when the client left before there was one. */
  readonly status: number;
  /** The `grpc-status` that ended a gRPC call. */
  readonly grpcStatus?: number | undefined;
  /** The gateway's own error, when that was the answer or broke the transfer. */
  readonly error: GatewayError | undefined;
  /** The error was thrown, and no error hook answered in its place. */
  readonly failed: boolean;
  /** The whole response was handed to the client's socket. */
  readonly complete: boolean;
  readonly durationMs: number;
  /** The name of the selector that chose the upstreams. */
  readonly route: string | undefined;
  /** The id of the selector that chose the upstreams, or whose plugin answered before any were chosen. */
  readonly selectorId?: string | undefined;
  /** The origin of the last upstream that was tried, such as `http://10.0.0.5:8080`. */
  readonly upstream: string | undefined;
  readonly upstreamStatus: number | undefined;
  /** From the start of the last attempt to its response headers. */
  readonly upstreamMs: number | undefined;
  readonly attempts: number;
  readonly bytesSent: number;
}

/** One request, as filters and plugins see it. */
export interface Exchange {
  readonly method: string;
  readonly scheme: 'http' | 'https';
  /** The path exactly as the client sent it. Signatures cover this one. */
  readonly rawPath: string;
  /** The path with dot segments resolved and needless escapes decoded. */
  readonly path: string;
  /** The query as the client sent it, without its `?`. */
  readonly rawQuery: string;
  /** The address at the other end of the socket. */
  readonly peerAddress: string;
  /** The peer, or the client that trusted proxies name in `X-Forwarded-For`. */
  readonly clientAddress: string;
  /** The peer is in `yugate.trustedProxies`, so its `X-Forwarded-*` headers are believed. It is absent on a thread. */
  readonly isPeerTrusted?: boolean;
  /** The host name that the client called, without its port. */
  readonly domain: string;
  /** The request's headers. Edits go to the upstream. */
  readonly headers: HeaderList;
  readonly body: RequestBody;
  /**
   * The client's connection has carried NTLM or Negotiate, in this request or an earlier one. The response may then be
   * one user's although no header says so. It is absent on a thread and in an explanation.
   */
  readonly isConnectionSignedIn?: boolean;

  /** The path that goes to the upstream. It starts as `path`. */
  forwardPath: string;
  /** The query that goes to the upstream. It starts as `rawQuery`. */
  query: string;
  /** What later `uri` conditions are compared with. It starts as `path`. */
  matchPath: string;
  /** What the contextPath plugin took off the path; empty until it has run. */
  contextPath: string;
  /**
   * The part of the client's path that the upstream does not see, without a final slash. It is sent in
   * `X-Forwarded-Prefix`. It is absent on a thread.
   */
  strippedPrefix?: string;
  /** The context path that the request was moved to; empty unless it was. */
  rewriteContextPath: string;
  /** Sends the request's `Host` instead of the upstream's. */
  preserveHost: boolean;
  /** The plugin family: `http`, `websocket`, or the metadata's. */
  readonly rpcType: string;
  readonly metadata: MetaData | undefined;
  /** For plugins to pass values to each other. */
  readonly attributes: Map<string, unknown>;

  /** The first value in `query`, decoded. */
  queryParam(name: string): string | undefined;
  cookie(name: string): string | undefined;
  appAuth(appKey: string): AppAuthData | undefined;
  /** Looks the metadata up again for `path`, and takes its `rpcType`. */
  useMetadataOf(path: string): void;
  /** Says where the request goes. The call is made once every plugin has run. */
  proxyTo(plan: UpstreamPlan): void;

  /** Runs when the upstream's headers have arrived, the last hook added first. An answer replaces the response. */
  onResponse(hook: ResponseHook): void;
  /** Runs when the request fails before its response has begun, the last hook added first. An answer replaces the error. */
  onError(hook: ErrorHook): void;
  /** Runs just before the headers of any response are sent, the gateway's own included, the last hook added first. */
  onHead(hook: HeadHook): void;
  /** Runs exactly once, however the request ended; at once, if it already has. */
  onEnd(hook: EndHook): void;
  /** Fails the request now, as if `error` had been thrown, and cancels its upstream call. A response under way is broken off. */
  abort(error: GatewayError): void;
}

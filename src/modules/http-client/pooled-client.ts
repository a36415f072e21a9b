import type { Socket } from 'node:net';
import type { UpstreamCall, UpstreamListener } from '../../core/upstream/transport.js';
import { NO_WEBSOCKET_TO_H2C } from '../../core/upstream/upstream-specs.js';
import type { HttpClientConfig } from './http-client.config.js';
import { HttpClient, type PoolUsage, type UpgradeListener, type HttpRequest } from './http-client.js';
import { Call } from './pool/call.js';
import { OriginPool, type PoolParts } from './pool/origin-pool.js';
import { UpgradeConnection } from './protocols/upgrade-connection.js';

/** A pool for each upstream. The strategies differ only in `parts.protocols`. */
export class PooledClient extends HttpClient {
  private readonly pools = new Map<string, OriginPool>();
  private readonly alwaysReuses: boolean;
  private readonly mayReuse: boolean;

  constructor(
    config: HttpClientConfig,
    private readonly parts: PoolParts,
    private readonly maxHeaderBytes: number,
  ) {
    super();
    this.mayReuse = config.pool.type !== 'DISABLED';
    this.alwaysReuses = this.mayReuse && config.keepAlive;
  }

  send(request: HttpRequest, listener: UpstreamListener): UpstreamCall {
    const { endpoint } = request;
    let pool = this.pools.get(endpoint.origin);
    if (pool === undefined) this.pools.set(endpoint.origin, (pool = new OriginPool(endpoint, this.parts)));
    const reuses = this.alwaysReuses || (this.mayReuse && request.clientKeepsAlive) || request.holder !== undefined;
    return pool.send(request, listener, reuses);
  }

  upgrade(request: HttpRequest, listener: UpgradeListener): UpstreamCall {
    const { dialer, log } = this.parts;
    const call = new Call(request, listener, false, { log, onCallOver() {} });
    if (request.endpoint.isH2c) {
      process.nextTick(() => call.break(new Error(NO_WEBSOCKET_TO_H2C)));
      return call;
    }
    const onConnected = (socket: Socket) => new UpgradeConnection(socket, this.maxHeaderBytes, listener).start(call);
    call.stage = dialer.dial(request.endpoint, { onConnected, onDialFailed: (error) => call.fail(error) }, 'http1');
    return call;
  }

  usage(): PoolUsage[] {
    return [...this.pools.values()].map((pool) => pool.usage());
  }

  /** Closes idle connections that are past a limit, and those of upstreams that no route lists any more. */
  sweep(isListed: (origin: string) => boolean): void {
    for (const [origin, pool] of this.pools) {
      if (isListed(origin)) pool.sweep();
      else if (pool.isEmpty) this.pools.delete(origin);
      else pool.retireAll();
    }
  }

  /** When the addresses of a name have changed, its connections are replaced as they fall idle. */
  refreshNames(): void {
    const { dialer, log } = this.parts;
    const nameOf = (pool: OriginPool) => dialer.firstHop(pool.endpoint).hostname;
    dialer.names.refresh(new Set([...this.pools.values()].map(nameOf)), (hostname) => {
      log.debug('the addresses of an upstream changed', { hostname });
      for (const pool of this.pools.values()) if (nameOf(pool) === hostname) pool.retireAll();
    });
  }

  /** Calls under way finish. */
  close(): void {
    for (const pool of this.pools.values()) pool.retireAll();
  }
}

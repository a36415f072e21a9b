import { Inject, Injectable } from '@nestjs/common';
import type { Exchange, ExchangeResult, Outcome } from '../../core/exchange/exchange.js';
import { HeaderList } from '../../core/exchange/header-list.js';
import type { GatewayMiddleware } from '../../core/exchange/middleware.js';
import { parseTarget } from '../../core/exchange/request-target.js';
import { BasePath } from '../../core/paths/base-path.js';
import { ManagementPortMiddleware } from '../filter/index.js';
import { Router } from '../routing/index.js';
import type { Downstream } from './downstream.js';
import { FailureLog } from './failure-log.js';
import { ENABLED_MIDDLEWARE } from './middleware.js';
import type { OwnEndpoints } from './own-endpoints/controller-bridge.js';
import { type ExchangeHost, ProxyExchange } from './proxy-exchange.js';
import { ProxySettings } from './proxy-settings.js';
import { dropForwardingClaims } from './upstream-headers.js';

export type FinishListener = (exchange: Exchange, result: ExchangeResult, answeredByFilter: boolean) => void;

/** Takes each request through the middleware, then to its upstream, and then through one last step. */
@Injectable()
export class RequestPipeline implements ExchangeHost {
  ownEndpoints: OwnEndpoints | undefined;
  private readonly finishListeners: FinishListener[] = [];

  constructor(
    @Inject(ENABLED_MIDDLEWARE) private readonly middleware: readonly GatewayMiddleware<ProxyExchange>[],
    private readonly managementPort: ManagementPortMiddleware,
    private readonly basePath: BasePath,
    readonly settings: ProxySettings,
    private readonly router: Router,
    private readonly failures: FailureLog,
  ) {}

  /** As in Spring, controllers see a path without the base path, whether a filter or a plugin has sent it to them. */
  serveOwnEndpointsWith(handler: OwnEndpoints): void {
    this.ownEndpoints = (request, response) => {
      request.url = this.basePath.strip(request.url!);
      handler(request, response);
    };
  }

  /** `listener` hears of every request exactly once, however it ended. */
  onFinished(listener: FinishListener): void {
    this.finishListeners.push(listener);
  }

  handle(downstream: Downstream): void {
    this.run(downstream, this.middleware);
  }

  handleOnManagementPort(downstream: Downstream): void {
    this.run(downstream, [this.managementPort]);
  }

  finished(exchange: ProxyExchange, result: ExchangeResult): void {
    const { lease } = exchange;
    if (result.failed) this.failures.request(exchange, result);
    for (const listener of this.finishListeners) {
      try {
        listener(exchange, result, lease === undefined);
      } catch (error) {
        this.hookFailed(error);
      }
    }
    if (lease) this.router.generations.leave(lease);
  }

  hookFailed(error: unknown): void {
    this.failures.hook(error);
  }

  private run(downstream: Downstream, chain: readonly GatewayMiddleware<ProxyExchange>[]): void {
    const { trustedProxies, forwarding, switches } = this.settings;
    const { method, scheme, peerAddress, isWebsocket } = downstream;
    const target = parseTarget(downstream.target, switches.collapseSlashes);
    const headers = new HeaderList(downstream.headers);
    if (target.authority !== undefined) headers.set('host', target.authority);
    if (forwarding.forwardedHeaders && !trustedProxies.has(peerAddress)) dropForwardingClaims(headers);

    const { directory } = this.router.table;
    const facts = { method, scheme, target, headers, peerAddress, isWebsocket, trustedProxies, directory };
    const exchange = new ProxyExchange(facts, downstream, this);
    try {
      if (target.malformed) return exchange.answer({ status: 400 });
      if (target.isAsterisk) return exchange.answer({ status: method === 'OPTIONS' ? 200 : 400 });
      for (const middleware of chain) {
        const outcome = middleware.use(exchange);
        if (outcome instanceof Promise) return void concludeLater(exchange, outcome);
        if (outcome) return exchange.answer(outcome);
      }
      exchange.conclude(undefined);
    } catch (error) {
      exchange.fail(error);
    }
  }
}

async function concludeLater(exchange: ProxyExchange, result: Promise<Outcome>): Promise<void> {
  try {
    const outcome = await result;
    if (!exchange.settled) exchange.conclude(outcome);
  } catch (error) {
    if (!exchange.settled) exchange.fail(error);
  }
}

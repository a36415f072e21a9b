import { Injectable } from '@nestjs/common';
import type { Outcome } from '../../core/exchange/exchange.js';
import type { GatewayMiddleware } from '../../core/exchange/middleware.js';
import { runChain } from '../../core/routing/plugin-chain.js';
import { Router } from '../routing/index.js';
import type { ProxyExchange } from './proxy-exchange.js';

/** Runs the plugins of the current route table. The request holds a lease on that table until it ends. */
@Injectable()
export class PluginChainMiddleware implements GatewayMiddleware<ProxyExchange> {
  readonly enabled = true;

  constructor(private readonly router: Router) {}

  use(exchange: ProxyExchange): Outcome | Promise<Outcome> {
    exchange.lease = this.router.generations.enter();
    return runChain(this.router.table, exchange);
  }
}

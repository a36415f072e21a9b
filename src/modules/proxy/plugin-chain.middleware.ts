import { Injectable } from '@nestjs/common';
import { httpStatus } from '../../core/errors/error-reply.js';
import { GatewayError } from '../../core/errors/gateway-error.js';
import type { Outcome } from '../../core/exchange/exchange.js';
import type { GatewayMiddleware } from '../../core/exchange/middleware.js';
import { runChain } from '../../core/routing/plugin-chain.js';
import { HealthMiddleware } from '../filter/index.js';
import { Router } from '../routing/index.js';
import type { ProxyExchange } from './proxy-exchange.js';

/** A prober reads only the status, so ShenYu's HTTP 200 with an error such as "no route" would pass for health. */
function withFailingStatus(outcome: Outcome): Outcome {
  if (!(outcome instanceof GatewayError) || outcome.status !== 200) return outcome;
  return new GatewayError(httpStatus(outcome), outcome.code, outcome.message, outcome);
}

/** Runs the plugins of the current route table. The request holds a lease on that table until it ends. */
@Injectable()
export class PluginChainMiddleware implements GatewayMiddleware<ProxyExchange> {
  readonly enabled = true;

  constructor(
    private readonly router: Router,
    private readonly health: HealthMiddleware,
  ) {}

  use(exchange: ProxyExchange): Outcome | Promise<Outcome> {
    exchange.lease = this.router.generations.enter();
    const result = runChain(this.router.table, exchange);
    if (result === undefined || !this.health.looksLikeProbe(exchange.path)) return result;
    return result instanceof Promise ? result.then(withFailingStatus) : withFailingStatus(result);
  }
}

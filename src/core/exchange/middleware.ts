import type { Exchange, Outcome } from './exchange.js';

/**
 * One step on a request's way through the gateway. Unlike Express middleware it has no `next`: it returns nothing to
 * pass the request on, so a request costs no closure.
 */
export interface GatewayMiddleware<Request extends Exchange = Exchange> {
  /** Read once, at start-up. Middleware that is not enabled is left out of the chain. */
  readonly enabled: boolean;
  /** An answer ends the request, and a throw fails it. Only the last middleware may return a promise. */
  use(exchange: Request): Outcome | Promise<Outcome>;
}

/** Middleware that runs before the plugins. It touches nothing but the exchange, so `yugate explain` runs it too. */
export interface FilterMiddleware extends GatewayMiddleware {
  /** What `yugate explain` calls it. */
  readonly name: string;
  use(exchange: Exchange): Outcome;
}

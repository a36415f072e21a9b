import { Injectable } from '@nestjs/common';
import type { GatewayError } from '../../core/errors/gateway-error.js';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { SwitchConfig } from '../config/index.js';
import { hasLocalApi, isLocalApiPath, isManagementPath, isPageFile, LocalConfig, LocalKey } from '../local/index.js';
import { errorAlert, GatewayEvents } from '../runtime/index.js';

/** Takes the local API and the management endpoints out of the proxied traffic, and checks their key. */
@Injectable()
export class OwnPathsMiddleware implements FilterMiddleware {
  readonly name = 'local';
  readonly enabled: boolean;
  private readonly servesLocalApi: boolean;

  constructor(
    local: LocalConfig,
    switches: SwitchConfig,
    private readonly key: LocalKey,
    private readonly events: GatewayEvents,
  ) {
    // The local API's paths are kept from the upstreams even when no key is set. Every call is then refused.
    this.servesLocalApi = hasLocalApi(local, switches);
    this.enabled = this.servesLocalApi || key.isSet;
  }

  use(exchange: Exchange): Outcome {
    const { path } = exchange;
    if (this.key.isSet && isPageFile(path)) return { internalPath: path };
    const needsKey = isLocalApiPath(path) ? this.servesLocalApi : this.key.isSet && isManagementPath(path);
    return needsKey ? (this.refusalOf(exchange) ?? { internalPath: path }) : undefined;
  }

  private refusalOf(exchange: Exchange): GatewayError | undefined {
    const refusal = this.key.refusalOf(exchange.headers.get('localkey'));
    // A request that is only being explained never ends, so it raises no alert.
    if (refusal) exchange.onEnd(() => this.events.emit('alert', errorAlert(refusal)));
    return refusal;
  }
}

import { Injectable } from '@nestjs/common';
import type { GatewayError } from '../../core/errors/gateway-error.js';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { BasePath } from '../../core/paths/base-path.js';
import { ManagementServerConfig, ServerConfig, SwitchConfig } from '../config/index.js';
import { hasLocalApi, isLocalApiPath, isManagementPath, isPageFile, LocalConfig, LocalKey } from '../local/index.js';
import { errorAlert, GatewayEvents } from '../runtime/index.js';

/**
 * Takes the local API and the management endpoints out of the proxied traffic, and checks their key. They answer both
 * under the base path and at the root, where commands and scripts look for them.
 */
@Injectable()
export class OwnPathsMiddleware implements FilterMiddleware {
  readonly name = 'local';
  readonly enabled: boolean;
  private readonly servesLocalApi: boolean;
  private readonly servesManagement: boolean;

  constructor(
    local: LocalConfig,
    switches: SwitchConfig,
    server: ServerConfig,
    management: ManagementServerConfig,
    private readonly basePath: BasePath,
    private readonly key: LocalKey,
    private readonly events: GatewayEvents,
  ) {
    // The local API's paths are kept from the upstreams even when no key is set. Every call is then refused.
    this.servesLocalApi = hasLocalApi(local, switches);
    this.servesManagement = management.placement(server) === 'mainPort';
    this.enabled = this.servesLocalApi || key.isSet;
  }

  use(exchange: Exchange): Outcome {
    const ownPath = this.basePath.strip(exchange.path);
    const isOwn = isLocalApiPath(ownPath) ? this.servesLocalApi : this.key.isSet && isManagementPath(ownPath);
    if (!isOwn) return;
    // An endpoint that has left this port is still not proxied, or a caller's key would reach an upstream.
    // `ManagementPortGuard` answers for it.
    const needsKey = isLocalApiPath(ownPath) || (this.servesManagement && !isPageFile(ownPath));
    return (needsKey ? this.refusalOf(exchange) : undefined) ?? { internalPath: exchange.path };
  }

  private refusalOf(exchange: Exchange): GatewayError | undefined {
    const refusal = this.key.refusalOf(exchange.headers.get('localkey'));
    // A request that is only being explained never ends, so it raises no alert.
    if (refusal) exchange.onEnd(() => this.events.emit('alert', errorAlert(refusal)));
    return refusal;
  }
}

import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { GatewayError } from '../../core/errors/gateway-error.js';
import type { Exchange } from '../../core/exchange/exchange.js';
import { ManagementServerConfig, ServerConfig } from '../config/index.js';
import { Lifecycle } from '../runtime/index.js';
import { LocalKey } from './local-key.js';
import { isManagementPath } from './own-paths.js';

/** The attribute of an exchange that came through the management port. */
export const ON_MANAGEMENT_PORT = 'yugate.onManagementPort';

const NOT_HERE = new GatewayError(404, 404, 'This endpoint is not served on this port.');
const TURNED_OFF = new GatewayError(404, 404, 'This endpoint is turned off, because management.server.port is -1.');

/** The proxy gives each controller's request its exchange. */
type OwnRequest = Pick<Request, 'originalUrl'> & { readonly route: { path: string }; readonly exchange: Exchange };

/**
 * Keeps the management endpoints off the main port. It looks at the route that Express chose, not at the client's path,
 * because Express ignores case and a trailing slash, and a health prefix or a plugin can pass any path on to it.
 */
@Injectable()
export class ManagementPortGuard implements CanActivate {
  constructor(
    private readonly server: ServerConfig,
    private readonly management: ManagementServerConfig,
    private readonly key: LocalKey,
    private readonly lifecycle: Lifecycle,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const { route, exchange, originalUrl } = context.switchToHttp().getRequest<OwnRequest>();
    if (!isManagementPath(route.path) || exchange.attributes.has(ON_MANAGEMENT_PORT)) return true;
    // Only a caller who has the key learns where the endpoint went.
    if (this.key.refusalOf(exchange.headers.get('localkey'))) throw NOT_HERE;
    const { managementPort } = await this.lifecycle.state();
    throw managementPort === undefined ? TURNED_OFF : this.pointTo(managementPort, exchange, originalUrl);
  }

  private pointTo(port: number, { scheme: calledWith, domain }: Exchange, target: string): GatewayError {
    const scheme = this.management.servesTls(this.server) ? 'https' : 'http';
    const message = `This endpoint is served on the management port, ${port}, over ${scheme.toUpperCase()}.`;
    // A client that follows a redirect sends its key again, which must not go from HTTPS to plain HTTP unasked.
    if (domain === '' || (calledWith === 'https' && scheme === 'http')) return new GatewayError(404, 404, message);
    return new GatewayError(307, 307, message, { headers: { Location: `${scheme}://${domain}:${port}${target}` } });
  }
}

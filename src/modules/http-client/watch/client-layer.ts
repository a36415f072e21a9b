import type { UpstreamCall } from '../../../core/upstream/transport.js';
import { HttpClient, type PoolUsage, type UpgradeListener, type HttpRequest } from '../http-client.js';

/** A client in front of another. */
export abstract class ClientLayer extends HttpClient {
  constructor(protected readonly inner: HttpClient) {
    super();
  }

  upgrade(request: HttpRequest, listener: UpgradeListener): UpstreamCall {
    return this.inner.upgrade(request, listener);
  }

  usage(): PoolUsage[] {
    return this.inner.usage();
  }
}

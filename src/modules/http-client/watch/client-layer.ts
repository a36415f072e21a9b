import {
  HttpClient,
  type PoolUsage,
  type UpgradeListener,
  type UpstreamCall,
  type UpstreamRequest,
} from '../http-client.js';

/** A client in front of another. */
export abstract class ClientLayer extends HttpClient {
  constructor(protected readonly inner: HttpClient) {
    super();
  }

  upgrade(request: UpstreamRequest, listener: UpgradeListener): UpstreamCall {
    return this.inner.upgrade(request, listener);
  }

  usage(): PoolUsage[] {
    return this.inner.usage();
  }
}

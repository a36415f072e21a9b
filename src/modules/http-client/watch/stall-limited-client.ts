import { HeaderList } from '../../../core/exchange/header-list.js';
import type { HttpClient, UpstreamCall, UpstreamListener, UpstreamRequest } from '../http-client.js';
import { ClientLayer } from './client-layer.js';
import { STALL_SETTINGS, type StallLimits, StallWatch } from './stall-watch.js';
import { PIECE_BYTES, WatchedBody } from './watched-body.js';

export const hasStallLimits = (limits: StallLimits): boolean => STALL_SETTINGS.some((setting) => limits[setting]);

/** Enforces the read, write and idle limits. Websockets pass it by. */
export class StallLimitedClient extends ClientLayer {
  private readonly watchesUploads: boolean;

  constructor(
    inner: HttpClient,
    private readonly limits: StallLimits,
  ) {
    super(inner);
    this.watchesUploads = Boolean(limits.writeTimeout || limits.writerIdleTime || limits.allIdleTime);
  }

  send(request: UpstreamRequest, listener: UpstreamListener): UpstreamCall {
    const watch = new StallWatch(this.limits, listener);
    watch.call = this.inner.send(this.watchesUploads ? withWatchedBody(request, watch) : request, watch);
    return watch;
  }
}

function withWatchedBody(request: UpstreamRequest, watch: StallWatch): UpstreamRequest {
  const { body } = request;
  if (body === null || (Buffer.isBuffer(body) && body.length <= PIECE_BYTES)) return request;
  const headers = new HeaderList([...request.headers]);
  if (Buffer.isBuffer(body)) headers.set('content-length', String(body.length));
  return { ...request, headers: headers.raw, body: new WatchedBody(body, watch) };
}

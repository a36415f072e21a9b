import { HeaderList } from '../../../core/exchange/header-list.js';
import type { UpstreamCall, UpstreamListener } from '../../../core/upstream/transport.js';
import type { HttpClient, HttpRequest } from '../http-client.js';
import { byteLengthOf, isWhole } from '../whole-body.js';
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

  send(request: HttpRequest, listener: UpstreamListener): UpstreamCall {
    const watch = new StallWatch(this.limits, listener);
    watch.call = this.inner.send(this.watchesUploads ? withWatchedBody(request, watch) : request, watch);
    return watch;
  }
}

function withWatchedBody(request: HttpRequest, watch: StallWatch): HttpRequest {
  const { body } = request;
  if (body === null || (isWhole(body) && byteLengthOf(body) <= PIECE_BYTES)) return request;
  const headers = new HeaderList([...request.headers]);
  if (isWhole(body)) headers.set('content-length', String(byteLengthOf(body)));
  return { ...request, headers: headers.raw, body: new WatchedBody(body, watch) };
}

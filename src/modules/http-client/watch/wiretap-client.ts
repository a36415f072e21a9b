import { isSecretName } from '../../../common/secrets/record-secrets.js';
import { HeaderList } from '../../../core/exchange/header-list.js';
import type { Logger } from '../../../core/plugin/logger.js';
import type { UpstreamCall, UpstreamListener } from '../../../core/upstream/transport.js';
import type { HttpClient, UpgradeListener, HttpRequest } from '../http-client.js';
import { ClientLayer } from './client-layer.js';

const MASK = '***';
const PARAMETER = /([?&;#])([^?&;#=\s]+)=[^&#\s]*/g;
const USER_INFO = /:\/\/[^/\s]*@/g;

/** Paths, `Location` and `Referer` carry credentials too. */
const maskUrls = (text: string): string =>
  text
    .replace(USER_INFO, `://${MASK}@`)
    .replace(PARAMETER, (whole, mark: string, name: string) => (isSecretName(name) ? `${mark}${name}=${MASK}` : whole));

const linesOf = (headers: string[]): string[] =>
  [...new HeaderList(headers)].map(([name, value]) => `${name}: ${isSecretName(name) ? MASK : maskUrls(value)}`);

/** Logs heads and sizes. Bodies are never logged: a credential in one cannot be told from the rest. */
export class WiretapClient extends ClientLayer {
  private calls = 0;

  constructor(
    inner: HttpClient,
    private readonly log: Logger,
  ) {
    super(inner);
  }

  send(request: HttpRequest, listener: UpstreamListener): UpstreamCall {
    return this.inner.send(request, this.tap(this.announce(request), listener));
  }

  override upgrade(request: HttpRequest, listener: UpgradeListener): UpstreamCall {
    const call = this.announce(request);
    return this.inner.upgrade(request, {
      ...this.tap(call, listener),
      onUpgrade: (headers, socket) => {
        this.log.info('wiretap: response', { call, status: 101, headers: linesOf(headers) });
        listener.onUpgrade(headers, socket);
      },
    });
  }

  private announce({ endpoint, method, target, headers }: HttpRequest): number {
    const call = ++this.calls;
    this.log.info('wiretap: request', {
      call,
      method,
      url: endpoint.origin + maskUrls(target),
      headers: linesOf(headers),
    });
    return call;
  }

  private tap(call: number, listener: UpstreamListener): UpstreamListener {
    let bodyBytes = 0;
    return {
      onInterim: (status, headers) => {
        this.log.info('wiretap: response', { call, status, headers: linesOf(headers) });
        listener.onInterim(status, headers);
      },
      onHead: (status, headers, statusText) => {
        this.log.info('wiretap: response', { call, status, headers: linesOf(headers) });
        listener.onHead(status, headers, statusText);
      },
      onData: (chunk) => {
        bodyBytes += chunk.length;
        return listener.onData(chunk);
      },
      onEnd: (trailers) => {
        this.log.info('wiretap: end', { call, bodyBytes, trailers: trailers && linesOf(trailers) });
        listener.onEnd(trailers);
      },
      onError: (error) => {
        this.log.info('wiretap: failure', { call, bodyBytes, error: error.message });
        listener.onError(error);
      },
    };
  }
}

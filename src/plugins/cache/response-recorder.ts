import { Transform } from 'node:stream';
import type { Exchange, UpstreamResponse } from '../../core/exchange/exchange.js';
import { HeaderList } from '../../core/exchange/header-list.js';
import { itemsOf, variantOf } from './cache-key.js';
import type { CacheEntry } from './cache-store.js';

const KEPT_HEADERS = ['Content-Type', 'Content-Encoding', 'Vary'];
const UNSHARED = /^(private|no-store|no-cache)(=|$)/;

const joined = (headers: HeaderList, name: string): string => headers.getAll(name).join(', ');

function isShareable({ status, headers }: UpstreamResponse): boolean {
  return (
    status === 200 &&
    !headers.has('set-cookie') &&
    !itemsOf(joined(headers, 'cache-control')).some((item) => UNSHARED.test(item)) &&
    !itemsOf(joined(headers, 'vary')).includes('*') &&
    !/^text\/event-stream/i.test(joined(headers, 'content-type'))
  );
}

function keptOf(headers: HeaderList): Record<string, string> {
  const present = KEPT_HEADERS.filter((name) => headers.has(name));
  return Object.fromEntries(present.map((name) => [name, Buffer.from(joined(headers, name), 'latin1').toString()]));
}

const watching = (listener: (chunk: Buffer) => void) =>
  new Transform({
    transform(chunk: Buffer, _encoding, done) {
      listener(chunk);
      done(null, chunk);
    },
  });

/** Copies a shareable response while it streams, and gives it to `keep` once all of it has gone to the client. */
export function recordResponse(exchange: Exchange, maxBytes: number, keep: (entry: CacheEntry) => void): void {
  // Later plugins edit the headers, and a lookup sees them as they are now.
  const request = new HeaderList([...exchange.headers.raw]);
  exchange.onResponse((response) => {
    const length = response.headers.get('content-length');
    // A later plugin may have signed the connection in.
    if (exchange.isConnectionSignedIn || !isShareable(response) || Number(length) > maxBytes) return;
    const headers = keptOf(response.headers);
    const copy = response.body.startCopy(maxBytes);
    const collect = (chunk: Buffer) => copy.add(chunk);
    // Without a length, another plugin may be transforming the stream, and a tap would see the bytes before it.
    if (length === undefined) response.body.pipeThrough(watching(collect));
    else response.body.tap(collect);

    // A hook that runs after this one may replace the body, which drops its encoding.
    let decoded = false;
    exchange.onHead((sent) => (decoded = 'Content-Encoding' in headers && !sent.has('content-encoding')));
    exchange.onEnd(({ status, complete, error }) => {
      if (status !== 200 || !complete || error || decoded) return;
      const body = copy.bytes();
      if (!body?.length || body.length !== Number(length ?? body.length)) return;
      keep({ headers, variant: variantOf(headers.Vary, request), body });
    });
  });
}

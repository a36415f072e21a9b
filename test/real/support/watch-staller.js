// A gRPC proxy for etcd that can hold back what watches deliver, while every other call is answered.
import http2 from 'node:http2';
import { onCleanup } from '../../support/cleanup.js';
import { serve, until } from '../../support/net.js';

/** Gives `{ address, delivered(key), stall() }`. Watches that are opened after `stall` work. */
export async function startWatchStaller(etcd) {
  const session = http2.connect(etcd.url).on('error', () => {});
  onCleanup(() => session.destroy());
  const watches = [];
  let events = '';
  const server = http2.createServer().on('stream', (near, headers) => {
    const far = near.pipe(session.request(headers));
    const isWatch = headers[':path'].endsWith('/Watch');
    let trailers;
    for (const stream of [near, far]) stream.on('error', () => {});
    far.on('trailers', (given) => (trailers = given));
    far.on('response', (head) => {
      if (near.destroyed) return;
      const endStream = 'grpc-status' in head;
      near.respond(head, { endStream, waitForTrailers: !endStream });
      if (!endStream) far.pipe(near);
      if (isWatch) far.on('data', (chunk) => (events += chunk));
    });
    near.on('wantTrailers', () => near.sendTrailers(trailers ?? {}));
    near.on('close', () => far.close());
    if (isWatch) watches.push(far);
  });
  const { address } = await serve(server);
  return {
    address,
    delivered: (key) => until(() => expect(events).toContain(key)),
    stall: () => watches.splice(0).forEach((far) => far.unpipe()),
  };
}

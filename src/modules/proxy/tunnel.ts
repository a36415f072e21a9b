import type { Duplex } from 'node:stream';
import type { ClientResponse } from './client-response.js';

/** Once one side has ended, the time that the other has to take what is left and end too. */
const LINGER_MS = 10_000;

function relay(from: Duplex, to: Duplex): void {
  let linger: NodeJS.Timeout | undefined;
  const closeOther = () => {
    if (!from.readableEnded) to.destroy();
    else if (!to.destroyed) linger ??= setTimeout(() => to.destroy(), LINGER_MS);
  };
  to.on('close', () => clearTimeout(linger));
  from.on('end', closeOther).on('close', closeOther).pipe(to);
}

/** Relays bytes, so frames, extensions, pings and close codes pass as they are. */
export function openTunnel(client: ClientResponse, headers: string[], upstream: Duplex): void {
  const socket = client.upgrade(headers);
  relay(socket, upstream);
  relay(upstream, socket);
  upstream.on('data', (chunk: Buffer) => (client.bytesSent += chunk.length));
}

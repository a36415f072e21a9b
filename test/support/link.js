// A TCP link to a server on loopback that a test can break in the two ways that networks do.
import net from 'node:net';
import { onCleanup } from './cleanup.js';
import { LOOPBACK, serve } from './net.js';

/**
 * Gives `{ port, address, url, accepted(), cut(), silence(), restore() }`.
 * `cut` closes every connection and each new one. `silence` keeps them open and passes nothing, not even a close.
 * After `restore`, new connections work; silenced ones stay dead, as behind a firewall that has forgotten them.
 */
export async function startLink(targetPort) {
  let mode = 'open';
  let accepted = 0;
  const pairs = new Set();

  const server = net.createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    accepted++;
    if (mode === 'cut') return near.destroy();
    if (mode === 'silent') return near.resume();
    const far = net.connect({ host: LOOPBACK, port: targetPort, allowHalfOpen: true, noDelay: true });
    const pair = { far, silenced: false };
    pairs.add(pair);
    const relay = (from, to) => {
      from.on('data', (chunk) => pair.silenced || to.write(chunk));
      from.on('end', () => pair.silenced || to.end());
      from.on('error', () => pair.silenced || to.destroy());
      from.on('close', () => pair.silenced || to.destroySoon());
    };
    relay(near, far);
    relay(far, near);
    far.on('close', () => pairs.delete(pair));
  });
  const { port, address, url, sockets } = await serve(server);

  const cut = () => {
    mode = 'cut';
    for (const socket of sockets) socket.destroy();
    for (const { far } of pairs) far.destroy();
  };
  const silence = () => {
    mode = 'silent';
    for (const pair of pairs) pair.silenced = true;
  };
  onCleanup(cut);
  return { port, address, url, accepted: () => accepted, cut, silence, restore: () => void (mode = 'open') };
}

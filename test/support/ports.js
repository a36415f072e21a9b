// Ports that stay safe while other tests, in other processes, ask the system for theirs.
import { once } from 'node:events';
import net from 'node:net';
import { onCleanup } from './cleanup.js';
import { LOOPBACK, serve } from './net.js';

/**
 * A port that refuses connections, and that the system gives to nobody else until the test ends, because an outgoing
 * connection is bound to it. A server that asks for it by number can still listen there.
 */
export async function reservePort(localPort = 0) {
  const { port } = await serve(net.createServer());
  const holder = net.connect({ host: LOOPBACK, port, localAddress: LOOPBACK, localPort });
  onCleanup(() => holder.destroy());
  await once(holder, 'connect');
  return holder.localPort;
}

const LOW_PORTS = { first: 25_000, count: 5000 };
let lowPortsTried = 0;

/**
 * Serves on a free port below the ephemeral range. Hundreds of servers within that range would now and then take
 * a port that `unusedPort` has just found for another test's gateway.
 */
export async function serveOnLowPort(createServer) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await serve(createServer(), LOW_PORTS.first + (lowPortsTried++ % LOW_PORTS.count));
    } catch (error) {
      if (error.code !== 'EADDRINUSE' || attempt === LOW_PORTS.count) throw error;
    }
  }
}

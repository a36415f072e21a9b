import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { LOOPBACK } from '../../test/support/net.js';

function framesOf(records) {
  return Object.entries(records).map(([groupType, data]) =>
    JSON.stringify({ groupType, eventType: groupType === 'DISCOVER_UPSTREAM' ? 'UPDATE' : 'MYSELF', data }),
  );
}

/** As much of shenyu-admin's websocket as it takes to hand a gateway its records. */
export async function startAdmin(records) {
  const answers = new Map([
    ['RUNNING_MODE', [JSON.stringify({ eventType: 'RUNNING_MODE', runningMode: 'STANDALONE', isMaster: true })]],
    ['MYSELF', framesOf(records)],
  ]);
  const server = new WebSocketServer({ host: LOOPBACK, port: 0 }).on('connection', (gateway) => {
    gateway.on('error', () => {});
    gateway.on('message', (word) => answers.get(String(word))?.forEach((frame) => gateway.send(frame)));
  });
  await once(server, 'listening');
  return {
    url: `ws://${LOOPBACK}:${server.address().port}/websocket`,
    /** Sets what the next snapshot will hold. */
    store: (next) => answers.set('MYSELF', framesOf(next)),
    /** A gateway then connects again, and asks for a snapshot. */
    disconnect: () => server.clients.forEach((gateway) => gateway.terminate()),
  };
}

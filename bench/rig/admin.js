import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { LOOPBACK } from '../../test/support/net.js';

/** As much of shenyu-admin's websocket as it takes to hand a gateway its records. Gives the URL. */
export async function startAdmin(records) {
  const frames = Object.entries(records).map(([groupType, data]) =>
    JSON.stringify({ groupType, eventType: groupType === 'DISCOVER_UPSTREAM' ? 'UPDATE' : 'MYSELF', data }),
  );
  const answers = new Map([
    ['RUNNING_MODE', [JSON.stringify({ eventType: 'RUNNING_MODE', runningMode: 'STANDALONE', isMaster: true })]],
    ['MYSELF', frames],
  ]);
  const server = new WebSocketServer({ host: LOOPBACK, port: 0 }).on('connection', (gateway) => {
    gateway.on('error', () => {});
    gateway.on('message', (word) => answers.get(String(word))?.forEach((frame) => gateway.send(frame)));
  });
  await once(server, 'listening');
  return `ws://${LOOPBACK}:${server.address().port}/websocket`;
}

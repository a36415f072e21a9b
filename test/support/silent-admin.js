import http from 'node:http';
import { WebSocketServer } from 'ws';
import { serve } from './net.js';

/** A stand-in for shenyu-admin that sends one plugin record to each gateway, and no more. */
export async function startSilentAdmin({ answers = () => true } = {}) {
  const server = http.createServer();
  const frame = { groupType: 'PLUGIN', eventType: 'MYSELF', data: [{ id: '5', name: 'divide', enabled: true }] };
  new WebSocketServer({ server, verifyClient: () => answers() }).on('connection', (socket) => {
    socket.on('error', () => {}).once('message', () => socket.send(JSON.stringify(frame)));
  });
  const served = await serve(server);
  return { ...served, syncUrl: `ws://${served.address}/websocket` };
}

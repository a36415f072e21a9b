// A stand-in for shenyu-admin's two sync channels.
import { createHash } from 'node:crypto';
import { WebSocketServer } from 'ws';
import { recordsIn } from './records.js';
import { startStandIn } from './stand-in.js';

export const ACCOUNT = { username: 'admin', password: 'pass&word 1' };

const GROUPS = ['PLUGIN', 'SELECTOR', 'RULE', 'APP_AUTH', 'META_DATA', 'PROXY_SELECTOR', 'DISCOVER_UPSTREAM'];

export const frame = (groupType, eventType, data) => JSON.stringify({ groupType, eventType, data });

/** What 2.7 sends for `MYSELF`, or with `REFRESH` for "sync all". */
export function snapshotFrames(site, event = 'MYSELF') {
  const whole = (group, eventType) => {
    const records = recordsIn(site, group);
    return records.length > 0 ? [frame(group, eventType, records)] : [];
  };
  return [
    ...whole('APP_AUTH', 'REFRESH'),
    ...['PLUGIN', 'SELECTOR', 'RULE'].flatMap((group) => whole(group, event)),
    ...whole('META_DATA', 'REFRESH'),
    ...recordsIn(site, 'DISCOVER_UPSTREAM').map((record) => frame('DISCOVER_UPSTREAM', 'UPDATE', [record])),
  ];
}

/** Set `snapshot` to the frames that answer `MYSELF`, and `mode` to the answer to `RUNNING_MODE` (2.6.1 has none). */
export async function startWebsocketAdmin(options = {}) {
  const admin = { snapshot: [], mode: { runningMode: 'STANDALONE', isMaster: true }, handshakes: [], received: [] };
  const sockets = new WebSocketServer({ noServer: true, ...options });
  const onText = (socket, text) => {
    admin.received.push(text);
    if (text === 'RUNNING_MODE' && admin.mode) socket.send(JSON.stringify({ eventType: text, ...admin.mode }));
    if (text === 'MYSELF' && admin.mode?.isMaster !== false) (admin.answer ?? sendAll)(socket, admin.snapshot);
  };
  const sendAll = (socket, frames) => frames.forEach((text) => socket.send(text));
  const onUpgrade = (request, raw, head) => {
    admin.handshakes.push(request.headers);
    if (admin.origin && request.headers.origin !== admin.origin) return raw.end('HTTP/1.1 403 Forbidden\r\n\r\n');
    sockets.handleUpgrade(request, raw, head, (socket) => {
      socket.on('error', () => {}).on('message', (data) => onText(socket, String(data)));
    });
  };
  const server = await startStandIn(() => ({ status: 404 }), onUpgrade);
  const send = (...frames) => sockets.clients.forEach((socket) => sendAll(socket, frames));
  return Object.assign(admin, server, { send, sockets: sockets.clients, url: `ws://${server.address}/websocket` });
}

/** `set(group, data)` or `load({ group: { md5, lastModifyTime, data } })` change what it serves. */
export async function startHttpAdmin({ password = ACCOUNT.password, groups = [...GROUPS, 'AI_PROXY_API_KEY'] } = {}) {
  const cache = {};
  const admin = { token: 'token-1', expiredTime: 86_400_000 };
  const ok = (data) => ({ body: { code: 200, message: 'ok', data } });
  const refuse = (message) => ({ body: { code: 500, message } });

  const server = await startStandIn(async ({ path, query, headers, nextChange }) => {
    if (path === '/platform/login') {
      const isKnown = query.get('userName') === ACCOUNT.username && query.get('password') === password;
      return isKnown ? ok(admin) : refuse(`wrong password ${query.get('password')}`);
    }
    if (headers['x-access-token'] !== admin.token) return { status: 401, body: { code: 600 } };
    if (path === '/configs/fetch') {
      const names = query.getAll('groupKeys');
      const isKnown = names.every((name) => groups.includes(name));
      return isKnown ? ok(Object.fromEntries(names.map((name) => [name, cache[name]]))) : refuse('unknown group');
    }
    if (groups.some((group) => query.get(group)?.split(',').length !== 2)) return refuse('group param invalid');
    const differing = () => groups.filter((group) => query.get(group).split(',')[0] !== cache[group].md5);
    if (differing().length > 0) return ok(differing());
    await nextChange(60_000);
    return ok(differing().slice(0, 1));
  });

  const load = (versions) => (Object.assign(cache, versions), server.changed());
  const set = (group, data, lastModifyTime = Date.now()) => {
    load({ [group]: { md5: createHash('md5').update(JSON.stringify(data)).digest('hex'), lastModifyTime, data } });
  };
  for (const group of groups) set(group, []);
  return { ...server, load, set, login: admin };
}

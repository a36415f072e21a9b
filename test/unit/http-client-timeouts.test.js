import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import dns from 'node:dns';
import net from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { test } from 'node:test';
import { setTimeout as delay } from 'node:timers/promises';
import { assertHeard, eachStrategy } from '../support/http-client.js';
import { LOOPBACK, serve, startUpstream, until } from '../support/net.js';

const LIMIT_MS = 40;
const WELL_PAST_MS = 3 * LIMIT_MS;
const SETTINGS = ['readTimeout', 'writeTimeout', 'readerIdleTime', 'writerIdleTime', 'allIdleTime'];
const MORE_THAN_SOCKETS_HOLD = Buffer.alloc(32 * 1024 * 1024);

const replying = (t, respond) => startUpstream(t, 'A', { respond: (_, response) => respond(response) });
const startSilent = (t) =>
  serve(
    t,
    net.createServer((socket) => socket.resume()),
  );

/** Each makes one party stall, and names the limits that then fire. */
const STALLS = {
  'the upstream stops sending': {
    fires: ['readTimeout', 'readerIdleTime', 'allIdleTime'],
    async begin(t, client) {
      return client.open(await replying(t, (response) => response.write('half')));
    },
  },
  'the client stops reading': {
    fires: ['readerIdleTime', 'allIdleTime'],
    async begin(t, client) {
      const upstream = await replying(t, (response) => response.write('half'));
      return client.open(upstream, '/', { pause: () => true });
    },
  },
  'the upstream stops reading': {
    fires: ['writeTimeout', 'writerIdleTime', 'allIdleTime'],
    async begin(t, client) {
      const upstream = await serve(t, net.createServer({ pauseOnConnect: true }));
      return client.open(upstream, '/', { body: MORE_THAN_SOCKETS_HOLD });
    },
  },
  'the client stops sending': {
    fires: ['writerIdleTime', 'allIdleTime'],
    async begin(t, client) {
      const body = new PassThrough();
      body.write('half');
      return client.open(await startSilent(t), '/', { body });
    },
  },
  'the head is slow to come': {
    fires: [],
    begin: async (t, client) => client.open(await startSilent(t), '/', { body: Readable.from([Buffer.from('all')]) }),
  },
};

eachStrategy((start) => {
  for (const [name, { fires, begin }] of Object.entries(STALLS)) {
    for (const setting of fires) {
      test(`${setting} fires when ${name}`, async (t) => {
        const client = await start(t, { [setting]: LIMIT_MS });
        assertHeard(await (await begin(t, client)).done, {
          failure: 'timeout',
          message: `${setting} of ${LIMIT_MS} ms passed`,
        });
        assertHeard(client.usage(), { active: 0, idle: 0 });
      });
    }

    test(`no other limit fires when ${name}`, async (t) => {
      const others = SETTINGS.filter((setting) => !fires.includes(setting));
      const heard = await begin(t, await start(t, Object.fromEntries(others.map((setting) => [setting, LIMIT_MS]))));
      await delay(WELL_PAST_MS);
      assertHeard(heard, { failure: undefined, ended: undefined });
      heard.call.abort();
    });
  }

  test('a watched body arrives whole, and keeps its length', async (t) => {
    const upstream = await startUpstream(t);
    const client = await start(t, Object.fromEntries(SETTINGS.map((setting) => [setting, 60_000])));
    const bytes = randomBytes(300_000);
    for (const body of [bytes, Readable.from([bytes.subarray(0, 5), bytes.subarray(5)])]) {
      assertHeard(await client.send(upstream, '/', { body }), { text: 'A' });
      assert.ok(upstream.seen.at(-1).body.equals(bytes));
    }
    assert.equal(upstream.seen[0].headers['content-length'], '300000');
  });

  test('each piece starts the wait anew', async (t) => {
    let response;
    const upstream = await replying(t, (held) => (response = held).write('.'));
    const heard = (await start(t, { readTimeout: 1000, allIdleTime: 1000 })).open(upstream);
    await until(() => assert.ok(response));
    // Writer and watcher share this event loop, so a pause of the machine delays both.
    for (let i = 0; i < 24; i++) await delay(50).then(() => response.write('.'));
    response.end();
    assertHeard(await heard.done, { ended: true });
  });

  test('connectTimeout covers DNS and the forward proxy', async (t) => {
    t.mock.method(dns.promises, 'lookup', () => new Promise(() => {}));
    const expected = { failure: 'connectTimeout', message: 'connectTimeout of 40 ms passed' };
    assertHeard(await (await start(t, { connectTimeout: LIMIT_MS })).send('http://slow.test'), expected);
    const silent = await startSilent(t);
    const client = await start(t, { connectTimeout: LIMIT_MS, proxy: { host: LOOPBACK, port: silent.port } });
    assertHeard(await client.send(silent), expected);
    await until(() => assert.equal(silent.sockets.size, 0));
  });

  test('handshakeTimeout ends a TLS handshake that gets no answer', async (t) => {
    const silent = await startSilent(t);
    const heard = await (await start(t, { ssl: { handshakeTimeout: LIMIT_MS } })).send(`https://${silent.address}`);
    assertHeard(heard, { failure: 'connectTimeout', message: 'handshakeTimeout of 40 ms passed' });
    await until(() => assert.equal(silent.sockets.size, 0));
  });
});

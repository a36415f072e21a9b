import { randomBytes } from 'node:crypto';
import http from 'node:http';
import net from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { assertHeard, startClient, STRATEGIES } from '#test/support/http-client.js';
import { serve, startUpstream, until } from '#test/support/net.js';

const LIMIT_MS = 40;
const WELL_PAST_MS = 3 * LIMIT_MS;
const SETTINGS = ['readTimeout', 'writeTimeout', 'readerIdleTime', 'writerIdleTime', 'allIdleTime'];
const MORE_THAN_SOCKETS_HOLD = Buffer.alloc(32 * 1024 * 1024);

const replying = (respond) => startUpstream('A', { respond: (_, response) => respond(response) });
const startSilent = () => serve(net.createServer((socket) => socket.resume()));

/** Each makes one party stall, and names the limits that then fire. */
const STALLS = {
  'the upstream stops sending': {
    fires: ['readTimeout', 'readerIdleTime', 'allIdleTime'],
    async begin(client) {
      return client.open(await replying((response) => response.write('half')));
    },
  },
  'the client stops reading': {
    fires: ['readerIdleTime', 'allIdleTime'],
    async begin(client) {
      const upstream = await replying((response) => response.write('half'));
      return client.open(upstream, '/', { pause: () => true });
    },
  },
  'the upstream stops reading': {
    fires: ['writeTimeout', 'writerIdleTime', 'allIdleTime'],
    async begin(client) {
      const upstream = await serve(net.createServer({ pauseOnConnect: true }));
      return client.open(upstream, '/', { body: [MORE_THAN_SOCKETS_HOLD] });
    },
  },
  'the client stops sending': {
    fires: ['writerIdleTime', 'allIdleTime'],
    async begin(client) {
      const body = new PassThrough();
      body.write('half');
      return client.open(await startSilent(), '/', { body });
    },
  },
  'the head is slow to come': {
    fires: [],
    begin: async (client) => client.open(await startSilent(), '/', { body: Readable.from([Buffer.from('all')]) }),
  },
};

describe.each(STRATEGIES)('StallLimitedClient, with the %s strategy', (strategy) => {
  const start = (settings) => startClient({ strategy, ...settings });

  describe.each(Object.entries(STALLS))('when %s', (_stall, { fires, begin }) => {
    for (const setting of fires) {
      it(`${setting} fires`, async () => {
        const client = await start({ [setting]: LIMIT_MS });
        assertHeard(await (await begin(client)).done, {
          failure: 'timeout',
          message: `${setting} of ${LIMIT_MS} ms passed`,
        });
        assertHeard(client.usage(), { active: 0, idle: 0 });
      });
    }

    it('no other limit fires', async () => {
      const others = SETTINGS.filter((setting) => !fires.includes(setting));
      const heard = await begin(await start(Object.fromEntries(others.map((setting) => [setting, LIMIT_MS]))));
      await delay(WELL_PAST_MS);
      assertHeard(heard, { failure: undefined, ended: undefined });
      heard.call.abort();
    });
  });

  it('a watched body arrives whole, and keeps its length', async () => {
    const upstream = await startUpstream();
    const client = await start(Object.fromEntries(SETTINGS.map((setting) => [setting, 60_000])));
    const bytes = randomBytes(300_000);
    const pieces = [bytes.subarray(0, 5), bytes.subarray(5)];
    for (const body of [pieces, Readable.from(pieces)]) {
      assertHeard(await client.send(upstream, '/', { body }), { text: 'A' });
      expect(upstream.seen.at(-1).body.equals(bytes)).toBeTruthy();
    }
    expect(upstream.seen[0].headers['content-length']).toBe('300000');
  });

  it('interim replies, and the trailers of both bodies, pass the watch', async () => {
    const respond = (request, response) =>
      request.resume().on('end', () => {
        response.writeEarlyHints({ link: '</a>; rel=preload' });
        response.addTrailers({ got: request.trailers.sum });
        response.write('ok', () => response.end());
      });
    const upstream = await serve(http.createServer(respond));
    const client = await start({ allIdleTime: 60_000 });
    const late = [];
    const stream = Readable.from([Buffer.from('x')]).on('end', () => late.push('sum', '1'));
    for (const request of [
      { body: stream, trailers: late },
      { body: [randomBytes(300_000)], trailers: ['sum', '1'] },
    ]) {
      const { interims, trailers } = await client.send(upstream, '/', request);
      expect([interims.map(({ status }) => status), trailers]).toEqual([[103], ['got', '1']]);
    }
  });

  it('an interim reply does not start the limits on the body of the reply', async () => {
    const upstream = await replying((response) => response.writeProcessing());
    const heard = (await start(Object.fromEntries(SETTINGS.map((setting) => [setting, LIMIT_MS])))).open(upstream);
    await until(() => expect(heard.interims).toHaveLength(1));
    await delay(WELL_PAST_MS);
    assertHeard(heard, { failure: undefined, ended: undefined });
    heard.call.abort();
  });

  it('each piece starts the wait anew', async () => {
    let response;
    const upstream = await replying((held) => (response = held).write('.'));
    const heard = (await start({ readTimeout: 1000, allIdleTime: 1000 })).open(upstream);
    await until(() => expect(response).toBeTruthy());
    // Writer and watcher share this event loop, so a pause of the machine delays both.
    for (let i = 0; i < 24; i++) await delay(50).then(() => response.write('.'));
    response.end();
    assertHeard(await heard.done, { ended: true });
  });
});

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { until } from '../../support/net.js';
import { deadUpstream, expectError, upstream, uri } from '../kit.js';

const never = () => {};
const reset = (request) => request.socket.resetAndDestroy();

async function tally(scene, count, options) {
  const seen = {};
  for (let i = 0; i < count; i++) {
    const name = await scene.answer('/api/x', options);
    seen[name] = (seen[name] ?? 0) + 1;
  }
  return seen;
}

const target = (name, path, extra = {}) => ({
  name,
  ...extra,
  async run(scene) {
    const a = await scene.api();
    expect(await scene.answer(path)).toBe('A');
    expect(a.last().url).toBe(path);
  },
});

const contextPath = (handle, path, expected, extra = {}) => ({
  name: `contextPath ${JSON.stringify(handle)} on ${path}`,
  ...extra,
  async run(scene) {
    const a = await scene.api();
    await scene.apply('contextPath', '/api/**', handle);
    expect(await scene.answer(path)).toBe('A');
    expect(a.last().url).toBe(expected);
  },
});

export default [
  target('a plain query is kept', '/api/x?a=1&b=x+y&bare&empty='),
  target('path escapes are kept', '/api/%7Bid%7D/a%2Fb/%E6%B0%B4'),
  target('an escaped query is kept byte for byte', '/api/x?sig=q%2Bz%3D&w=a+b,c&gbk=%CB%AE', {
    differs: 'ShenYu re-encodes it',
  }),
  target('repeated query names keep their order', '/api/x?a=1&b=2&a=3', { differs: 'ShenYu groups them' }),
  {
    name: 'methods and bodies pass unchanged',
    async run(scene) {
      const a = await scene.api();
      const bodies = [
        ['POST', 'application/json', Buffer.from('{ "a" :1, broken')],
        ['PUT', 'application/x-www-form-urlencoded', Buffer.from('b=2&a=%zz')],
        ['PATCH', 'application/octet-stream', randomBytes(3_000_000)],
        ['DELETE', 'text/plain; charset=GBK', Buffer.from([0xcb, 0xae])],
      ];
      for (const [method, type, body] of bodies) {
        expect(
          await scene.answer('/api/x', {
            method,
            body,
            headers: { 'content-type': type, 'content-length': body.length },
          }),
        ).toBe('A');
        expect([a.last().method, a.last().headers['content-type'], a.last().body.equals(body)]).toStrictEqual([
          method,
          type,
          true,
        ]);
      }
      await scene.sendRaw('/api/x', { body: ['one', 'two'] });
      expect(a.last().text).toBe('onetwo');
    },
  },
  {
    name: 'a chunked DELETE keeps its body',
    async run(scene) {
      const a = await scene.api();
      expect(
        await scene.answer('/api/x', {
          method: 'DELETE',
          headers: { 'transfer-encoding': 'chunked' },
          body: ['one', 'two'],
        }),
      ).toBe('A');
      expect(a.seen.map(({ method, text }) => [method, text])).toStrictEqual([['DELETE', 'onetwo']]);
    },
  },
  {
    name: 'request headers pass and Host becomes the upstream',
    async run(scene) {
      const a = await scene.api();
      await scene.sendRaw('/api/x', {
        headers: { 'x-many': ['1', '2'], authorization: 'Bearer x', cookie: 'a=1; b=2' },
      });
      const { headers } = a.last();
      expect([headers['x-many'], headers.authorization, headers.cookie, headers.host]).toStrictEqual([
        '1, 2',
        'Bearer x',
        'a=1; b=2',
        a.address,
      ]);
      expect(headers['x-forwarded-for']).toBeUndefined();
    },
  },
  {
    name: 'hop-by-hop headers stop at the gateway',
    differs: 'ShenYu forwards them',
    async run(scene) {
      const a = await scene.api((_request, response) =>
        response.writeHead(200, { connection: 'x-back', 'x-back': '1' }).end('A'),
      );
      const reply = await scene.sendRaw('/api/x', {
        headers: { connection: 'keep-alive, x-hop', 'x-hop': '1', 'keep-alive': 'timeout=5' },
      });
      expect([
        reply.text,
        a.last().headers['x-hop'],
        a.last().headers['keep-alive'],
        reply.headers['x-back'],
      ]).toStrictEqual(['A', undefined, undefined, undefined]);
    },
  },
  {
    name: 'statuses, cookies and redirects come back as sent',
    async run(scene) {
      const a = await scene.api((request, response) => {
        response
          .writeHead(Number(request.url.slice(5)), { 'set-cookie': ['a=1; Path=/', 'b=2'], location: '/elsewhere' })
          .end('body');
      });
      for (const status of [201, 302, 404, 418, 500, 503]) {
        const reply = await scene.sendRaw(`/api/${status}`);
        expect([reply.status, reply.text, reply.distinct['set-cookie'], reply.headers.location]).toEqual([
          status,
          'body',
          ['a=1; Path=/', 'b=2'],
          '/elsewhere',
        ]);
      }
      for (const status of [204, 304]) expect((await scene.sendRaw(`/api/${status}`)).status).toBe(status);
      expect(a.seen).toHaveLength(8);
    },
  },
  {
    name: 'HEAD keeps its length',
    async run(scene) {
      await scene.api((_request, response) => response.writeHead(200, { 'content-length': 1234 }).end());
      await scene.http.head('/api/x').expect(200).expect('content-length', '1234');
    },
  },
  {
    name: 'a compressed reply is not touched',
    async run(scene) {
      const packed = gzipSync('hello');
      await scene.api((_request, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(packed));
      const reply = await scene.sendRaw('/api/x', { headers: { 'accept-encoding': 'gzip' } });
      expect([reply.headers['content-encoding'], reply.body]).toEqual(['gzip', packed]);
    },
  },
  {
    name: 'non-ASCII header bytes pass both ways',
    async run(scene) {
      const bytes = Buffer.from('attachment; filename="水.txt"').toString('latin1');
      const a = await scene.api((request) =>
        request.socket.end(
          `HTTP/1.1 200 OK\r\ncontent-length: 1\r\ncontent-disposition: ${bytes}\r\nconnection: close\r\n\r\nA`,
          'latin1',
        ),
      );
      const client = scene.connect(`GET /api/x HTTP/1.1\r\nhost: x\r\nx-name: ${bytes}\r\n\r\n`);
      await until(() => expect(client.text).toContain(bytes));
      expect(a.last().headers['x-name']).toBe(bytes);
    },
  },
  {
    name: 'Expect: 100-continue',
    async run(scene) {
      const a = await scene.api();
      const client = scene.connect(
        'POST /api/x HTTP/1.1\r\nhost: x\r\nexpect: 100-continue\r\ncontent-length: 4\r\n\r\n',
      );
      await until(() => expect(client.text).toMatch(/^HTTP\/1.1 100/));
      client.socket.write('body');
      await until(() => expect(client.text).toMatch(/HTTP\/1.1 200/));
      expect(a.last().text).toBe('body');
    },
  },
  {
    name: 'an HTTP/1.0 client gets a whole, unchunked reply',
    async run(scene) {
      await scene.api((_request, response) => response.writeHead(200, { 'content-length': 5 }).end('hello'));
      const client = scene.connect('GET /api/x HTTP/1.0\r\nhost: x\r\n\r\n');
      await once(client.socket, 'close');
      expect(client.text).toMatch(/^HTTP\/1.[01] 200[^]*\r\n\r\nhello$/);
    },
  },
  {
    name: 'events arrive one by one and outlast the rule timeout',
    async run(scene) {
      let stream;
      await scene.api(
        (_request, response) =>
          (stream = response.writeHead(200, { 'content-type': 'text/event-stream' })).write('data: 1\n\n'),
        { timeout: 500 },
      );
      const response = await scene.open('/api/x');
      let text = '';
      response.on('data', (chunk) => (text += chunk));
      await until(() => expect(text).toBe('data: 1\n\n'));
      await delay(900);
      stream.write('data: 2\n\n');
      await until(() => expect(text).toBe('data: 1\n\ndata: 2\n\n'));
    },
  },
  {
    name: 'a client that leaves cancels the upstream call',
    async run(scene) {
      let closed = false;
      const a = await scene.api((request) => request.socket.on('close', () => (closed = true)), { timeout: 60_000 });
      const { socket } = scene.connect('GET /api/x HTTP/1.1\r\nhost: x\r\n\r\n');
      await until(() => expect(a.seen).toHaveLength(1));
      socket.destroy();
      await until(() => expect(closed, 'the upstream socket is still open').toBe(true));
    },
  },
  {
    name: 'an upstream that dies mid-body breaks the transfer',
    async run(scene) {
      await scene.api((request, response) =>
        response.write('part', () => setTimeout(() => request.socket.destroy(), 200)),
      );
      await expect(scene.sendRaw('/api/x')).rejects.toMatchObject({ code: 'ECONNRESET' });
    },
  },
  {
    name: 'refused and reset connections give 500',
    async run(scene) {
      await scene.route('/refused', await deadUpstream());
      await scene.route('/reset', await upstream('A', reset));
      for (const path of ['/refused', '/reset'])
        expectError(await scene.http.get(path), 500, 500, 'Internal Server Error');
    },
  },
  {
    name: 'a timeout is retried on the same upstream, then 408',
    async run(scene) {
      const a = await scene.api(never, { timeout: 300, retry: 2 });
      expectError(
        await scene.http.get('/api/x'),
        408,
        408,
        'Request timeout, the maximum number of retry times has been exceeded',
      );
      await until(() => expect(a.seen).toHaveLength(3));
    },
  },
  {
    name: 'a timeout under failover is 504',
    async run(scene) {
      await scene.api(never, { timeout: 500, retryStrategy: 'failover' });
      expectError(await scene.http.get('/api/x'), 504, 504, 'Response took longer than timeout: PT0.5S');
    },
  },
  {
    name: 'failover goes round a dead upstream',
    async run(scene) {
      await scene.route('/api/**', [await deadUpstream(), await upstream('B')], {
        retry: 1,
        retryStrategy: 'failover',
      });
      expect(await tally(scene, 6)).toStrictEqual({ B: 6 });
    },
  },
  {
    name: 'failover with nothing left is 503',
    differs: 'ShenYu 2.7 sends the name of the message',
    async run(scene) {
      await scene.route('/api/**', await deadUpstream(), { retry: 2, retryStrategy: 'failover' });
      expectError(await scene.http.get('/api/x'), 503, 503, 'Can not find healthy upstream url after failover!');
    },
  },
  {
    name: 'a retry carries the whole body',
    differs: 'ShenYu cannot replay it',
    async run(scene) {
      const b = await upstream('B');
      await scene.route('/api/**', [await upstream('A', reset), b], {
        retry: 1,
        retryStrategy: 'failover',
        timeout: 2000,
      });
      const body = randomBytes(20_000);
      for (let i = 0; i < 2; i++) {
        expect(await scene.answer('/api/x', { body })).toBe('B');
        expect(b.last().body.equals(body)).toBe(true);
      }
    },
  },
  {
    name: 'size limits',
    async run(scene) {
      const a = await scene.api(undefined, { headerMaxSize: 200, requestMaxSize: 10 });
      expectError(
        await scene.http.get('/api/x').set('x-big', 'x'.repeat(201)),
        200,
        431,
        'Request Header Fields Too Large',
      );
      expectError(await scene.http.post('/api/x').send('x'.repeat(11)), 200, 413, 'Request Entity Too Large');
      expect(a.seen).toHaveLength(0);
      expect(await scene.answer('/api/x', { body: 'x'.repeat(10) })).toBe('A');
    },
  },
  {
    name: 'a chunked body is held to requestMaxSize',
    differs: 'ShenYu reads only Content-Length',
    async run(scene) {
      await scene.api(undefined, { requestMaxSize: 10 });
      expectError(await scene.sendRaw('/api/x', { body: ['x'.repeat(8), 'x'.repeat(8)] }), 200, 413);
    },
  },
  {
    name: 'numbers in a handle may be text',
    async run(scene) {
      await scene.api(undefined, { requestMaxSize: '3', timeout: '5000', retry: '0', unknownKey: true });
      expect([
        await scene.answer('/api/x', { body: 'abc' }),
        await scene.answer('/api/x', { body: 'abcd' }),
      ]).toStrictEqual(['A', 413]);
    },
  },
  {
    name: 'roundRobin is smooth and weighted',
    settings: { 'shenyu.netty.http.workerCount': 1 },
    async run(scene) {
      await scene.route('/api/**', [
        { ...(await upstream('A')), weight: 5 },
        { ...(await upstream('B')), weight: 2 },
      ]);
      await delay(50);
      let order = '';
      for (let i = 0; i < 14; i++) order += await scene.answer('/api/x');
      expect(order).toBe('ABAAABAABAAABA');
    },
  },
  {
    name: 'random never picks weight 0 or an upstream that is off',
    async run(scene) {
      const [a, b, c, d] = await Promise.all(['A', 'B', 'C', 'D'].map((name) => upstream(name)));
      await scene.route('/api/**', [a, b, { ...c, weight: 0 }, { ...d, status: false }], { loadBalance: 'random' });
      expect(Object.keys(await tally(scene, 60)).sort()).toStrictEqual(['A', 'B']);
    },
  },
  {
    name: 'hash keeps a client on one upstream',
    async run(scene) {
      await scene.route('/api/**', await Promise.all(['A', 'B', 'C'].map((name) => upstream(name))), {
        loadBalance: 'hash',
      });
      expect(Object.keys(await tally(scene, 12)).join()).toMatch(/^[ABC]$/);
    },
  },
  ...['leastActive', 'p2c', 'shortestResponse'].map((loadBalance) => ({
    name: `${loadBalance} serves`,
    async run(scene) {
      await scene.route('/api/**', [await upstream('A'), await upstream('B')], { loadBalance });
      expect(Object.keys(await tally(scene, 10)).join()).toMatch(/^[AB](,[AB])?$/);
    },
  })),
  {
    name: 'a new upstream list replaces the old',
    differs: 'ShenYu 2.7 merges them',
    async run(scene) {
      const { selectorId: id } = await scene.api();
      await scene.selector('divide', [uri('/api/**')], { id, upstreams: [await upstream('B')] });
      expect(await tally(scene, 4)).toStrictEqual({ B: 4 });
    },
  },
  {
    name: 'specify-domain picks only among the listed upstreams',
    async run(scene) {
      const [a, b, outside] = await Promise.all(['A', 'B', 'outside'].map((name) => upstream(name)));
      await scene.route('/api/**', [a, b]);
      expect(await tally(scene, 4, { headers: { 'specify-domain': b.address } })).toStrictEqual({ B: 4 });
      await tally(scene, 4, { headers: { 'specify-domain': outside.address } });
      expect(outside.seen).toHaveLength(0);
    },
  },
  contextPath({ contextPath: '/api' }, '/api/items/1?x=1', '/items/1?x=1'),
  contextPath({ contextPath: '/api' }, '/api/a%2Fb', '/a%2Fb'),
  contextPath({ contextPath: '/api', addPrefix: '/v2' }, '/api/items', '/v2/items'),
  contextPath({ addPrefix: '/v2' }, '/api/items', '/v2/api/items'),
  contextPath({}, '/api/items', '/api/items', { differs: "ShenYu sends it to the upstream's root" }),
];

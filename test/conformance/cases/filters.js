import { createHash } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { until } from '../../support/net.js';
import { reservePort } from '../../support/ports.js';
import { expectError, upstream, uri } from '../kit.js';

const FILTERS = {
  'shenyu.cross.enabled': true,
  'shenyu.cross.allowedHeaders': 'x-team, token',
  'shenyu.cross.allowedMethods': 'GET, POST',
  'shenyu.cross.allowedAnyOrigin': false,
  'shenyu.cross.allowedOrigin.domain': 'shop.test',
  'shenyu.cross.allowedOrigin.prefixes': ['a', 'b'],
  'shenyu.cross.allowedOrigin.origins': ['http://listed.test', 'bare.test', 'https://secure.test'],
  'shenyu.cross.allowedOrigin.originRegex': 'https?://[a-z]+\\.regex\\.test',
  'shenyu.cross.allowedExpose': 'x-total',
  'shenyu.cross.maxAge': '600',
  'shenyu.cross.allowCredentials': true,
  'shenyu.file.enabled': true,
  'shenyu.file.maxSize': 1,
  'shenyu.exclude.enabled': true,
  'shenyu.exclude.paths': ['/favicon.ico', '/api/hidden/**'],
  'shenyu.fallback.enabled': true,
  'shenyu.fallback.paths': ['/fallback/hystrix', '/fallback/resilience4j'],
  'shenyu.switchConfig.collapseSlashes': true,
};
const CHECKS = {
  'shenyu.upstreamCheck.enabled': true,
  'shenyu.upstreamCheck.interval': 200,
  'shenyu.upstreamCheck.timeout': 500,
  'shenyu.upstreamCheck.healthyThreshold': 2,
  'shenyu.upstreamCheck.unhealthyThreshold': 2,
  'shenyu.httpclient.keepAlive': true,
  'shenyu.netty.http.workerCount': 1,
};
const ORIGIN = 'http://a.shop.test';
const list = (header) =>
  header
    .split(',')
    .map((item) => item.trim())
    .sort();
const withSettings = (settings, cases) => cases.map((one) => ({ settings, ...one }));

function upload(bytes) {
  const body = `--b\r\nContent-Disposition: form-data; name="f"; filename="f.bin"\r\n\r\n${'x'.repeat(bytes)}\r\n--b--\r\n`;
  return { body, headers: { 'content-type': 'multipart/form-data; boundary=b' } };
}

async function names(scene, count) {
  const seen = new Set();
  for (let i = 0; i < count; i++) seen.add(await scene.answer('/api/x'));
  return [...seen].sort().join();
}

/** A frame of under 126 bytes. The all-zero mask leaves the payload as it is. */
const frame = (opcode, payload, masked) =>
  String.fromCharCode(0x80 | opcode, (masked ? 0x80 : 0) | payload.length) + (masked ? '\0\0\0\0' : '') + payload;

async function websocket(scene, onUpgrade, upgrade = 'websocket') {
  const a = await upstream('A');
  a.server.on('upgrade', onUpgrade);
  await scene.plugin('websocket');
  const id = await scene.selector('websocket', [uri('/ws/**')], { upstreams: [{ ...a, protocol: 'ws://' }] });
  await scene.rule('websocket', id, [uri('/ws/**')], { loadBalance: 'random' });
  const key = Buffer.from('sixteen byte key').toString('base64');
  return scene.connect(
    `GET /ws/chat?room=1 HTTP/1.1\r\nhost: x\r\nconnection: Upgrade\r\nupgrade: ${upgrade}\r\nsec-websocket-version: 13\r\nsec-websocket-key: ${key}\r\n\r\n`,
  );
}

function accept(request, socket) {
  const digest = createHash('sha1')
    .update(`${request.headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
    .digest('base64');
  socket.write(
    `HTTP/1.1 101 Switching Protocols\r\nconnection: Upgrade\r\nupgrade: websocket\r\nsec-websocket-accept: ${digest}\r\n\r\n`,
  );
}

export default [
  ...withSettings(FILTERS, [
    {
      name: 'a preflight is answered by the gateway',
      async run(scene) {
        const a = await scene.api();
        const { status, text, headers } = await scene.http
          .options('/api/x')
          .set({ origin: ORIGIN, 'access-control-request-method': 'POST' });
        expect([status, text, a.seen.length]).toStrictEqual([200, '', 0]);
        expect(headers['access-control-allow-origin']).toBe(ORIGIN);
        expect(list(headers['access-control-allow-methods'])).toStrictEqual(['GET', 'POST']);
        expect([
          headers['access-control-max-age'],
          headers['access-control-expose-headers'],
          headers['access-control-allow-credentials'],
        ]).toStrictEqual(['600', 'x-total', 'true']);
        const allowed = list(headers['access-control-allow-headers']);
        for (const name of ['x-team', 'token', 'Content-Type', 'X-XSRF-TOKEN', 'ShenYu-Authorization'])
          expect(
            allowed.filter((one) => one === name),
            name,
          ).toHaveLength(1);
      },
    },
    {
      name: 'which origins are allowed',
      async run(scene) {
        await scene.api();
        const allowed = ['http://b.shop.test', 'http://listed.test', 'http://bare.test', 'https://x.regex.test'];
        const refused = [
          'http://c.shop.test',
          'http://a.shop.test.other.test',
          'https://x.regex.test.other.test',
          'http://listed.test:81',
        ];
        for (const origin of [...allowed, ...refused]) {
          const { text, headers } = await scene.http.get('/api/x').set({ origin });
          expect([text, headers['access-control-allow-origin']]).toStrictEqual([
            'A',
            allowed.includes(origin) ? origin : undefined,
          ]);
        }
      },
    },
    {
      name: 'a listed https origin is allowed behind a TLS terminator',
      differs: 'ShenYu puts its own scheme in front',
      async run(scene) {
        const { headers } = await scene.http.get('/api/x').set('origin', 'https://secure.test');
        expect(headers['access-control-allow-origin']).toBe('https://secure.test');
      },
    },
    {
      name: "CORS headers are on errors, and never doubled with the upstream's",
      async run(scene) {
        await scene.api((_request, response) =>
          response
            .writeHead(200, { 'access-control-allow-origin': ORIGIN, 'access-control-allow-credentials': 'true' })
            .end(),
        );
        for (const path of ['/api/x', '/nowhere']) {
          const { distinct } = await scene.sendRaw(path, { headers: { origin: ORIGIN } });
          expect([distinct['access-control-allow-origin'], distinct['access-control-allow-credentials']], path).toEqual(
            [[ORIGIN], ['true']],
          );
        }
      },
    },
    {
      name: "Vary has Origin beside the upstream's own",
      differs: 'ShenYu adds no Vary',
      async run(scene) {
        await scene.api((_request, response) => response.writeHead(200, { vary: 'Accept' }).end());
        expect(list((await scene.http.get('/api/x').set('origin', ORIGIN)).headers.vary)).toStrictEqual([
          'Accept',
          'Origin',
        ]);
      },
    },
    {
      name: 'OPTIONS without an Origin is proxied',
      async run(scene) {
        await scene.api();
        expect(await scene.answer('/api/x', { method: 'OPTIONS' })).toBe('A');
      },
    },
    {
      name: 'file.maxSize holds multipart bodies only',
      async run(scene) {
        const a = await scene.api();
        expect(await scene.answer('/api/x', upload(900_000))).toBe('A');
        expect(a.last().text).toBe(upload(900_000).body);
        const big = upload(1_100_000);
        expectError(await scene.sendRaw('/api/x', big), 400, 403, 'Payload too large!');
        expectError(await scene.sendRaw('/api/x', { ...big, body: [big.body] }), 400, 403, 'Payload too large!');
        expect(
          await scene.answer('/api/x', { body: big.body, headers: { 'content-type': 'application/octet-stream' } }),
        ).toBe('A');
        expect(a.seen).toHaveLength(2);
      },
    },
    {
      name: 'an oversize upload is refused before it is sent',
      differs: 'ShenYu reads all of it first',
      async run(scene) {
        await scene.api();
        const client = scene.connect(
          'POST /api/x HTTP/1.1\r\nhost: x\r\ncontent-type: multipart/form-data; boundary=b\r\ncontent-length: 900000000\r\n\r\n--b\r\n',
        );
        await until(() => expect(client.text).toMatch(/^HTTP\/1.1 400/));
      },
    },
    {
      name: 'an excluded path gets an empty 200',
      async run(scene) {
        await scene.route('/**', await upstream('A'));
        const { status, text } = await scene.http.get('/favicon.ico');
        expect([status, text, await scene.answer('/favicon.icon')]).toStrictEqual([200, '', 'A']);
      },
    },
    {
      name: 'exclude takes patterns',
      differs: 'ShenYu compares whole paths',
      async run(scene) {
        await scene.api();
        expect(await scene.answer('/api/hidden/x')).toBe('');
      },
    },
    {
      name: 'fallback endpoints',
      async run(scene) {
        await scene.api();
        expectError(
          await scene.http.get('/fallback/hystrix'),
          200,
          429,
          'HystrixPlugin fallback success, please check your service status!',
        );
        expectError(
          await scene.http.get('/fallback/resilience4j'),
          200,
          429,
          'Resilience4JPlugin fallback success, please check your service status!',
        );
        expect(await scene.answer('/fallback/sentinel')).toBe(-107);
      },
    },
    {
      name: 'slashes collapse before matching',
      async run(scene) {
        const a = await upstream('A');
        await scene.route([uri('/api/a/b', '=')], a);
        expect(await scene.answer('/api//a///b')).toBe('A');
        expect(a.last().url).toBe('/api/a/b');
      },
    },
    {
      name: 'collapsing keeps the query',
      differs: 'ShenYu drops it',
      async run(scene) {
        const a = await scene.api();
        await scene.sendRaw('/api//a?to=//b');
        expect(a.last().url).toBe('/api/a?to=//b');
      },
    },
  ]),

  ...withSettings(CHECKS, [
    {
      name: 'probes take an upstream out and bring it back',
      async run(scene) {
        const [a, b] = [await upstream('A'), await upstream('B')];
        await scene.route('/api/**', [a, b]);
        expect(await names(scene, 4)).toBe('A,B');
        a.stop();
        await reservePort(a.port);
        await until(async () => expect(await names(scene, 6)).toBe('B'));
        b.stop();
        await reservePort(b.port);
        await until(async () => expect(await names(scene, 2)).toBe('-119'));
        await upstream('A', undefined, a.port);
        await until(async () => expect(await names(scene, 6)).toBe('A'));
      },
    },
    {
      name: 'a probe never revives an upstream that is switched off',
      async run(scene) {
        await scene.route('/api/**', [{ ...(await upstream('A')), status: false }, await upstream('B')]);
        await delay(1500);
        expect(await names(scene, 6)).toBe('B');
      },
    },
    {
      name: 'keepAlive reuses upstream connections',
      async run(scene) {
        const a = await scene.api();
        await names(scene, 20);
        expect(new Set(a.seen.map(({ socket }) => socket)).size).toBeLessThanOrEqual(10);
      },
    },
  ]),

  {
    name: 'without keepAlive a connection is reused only for a client that asks',
    async run(scene) {
      const a = await scene.api();
      const connections = () => new Set(a.seen.splice(0).map(({ socket }) => socket)).size;
      for (let i = 1; i <= 5; i++) {
        scene.connect('GET /api/x HTTP/1.1\r\nhost: x\r\n\r\n');
        await until(() => expect(a.seen).toHaveLength(i));
      }
      expect(connections()).toBe(5);
      for (let i = 0; i < 20; i++) await scene.sendRaw('/api/x', { headers: { connection: 'keep-alive' } });
      expect(connections()).toBeLessThanOrEqual(10);
    },
  },
  {
    name: 'filters that are off leave their paths to the routes',
    async run(scene) {
      await scene.route('/**', await upstream('A'));
      for (const path of ['/favicon.ico', '/fallback/hystrix']) expect(await scene.answer(path)).toBe('A');
      expect((await scene.http.get('/x').set('origin', ORIGIN)).headers['access-control-allow-origin']).toBeUndefined();
    },
  },
  {
    name: 'websocket messages and close codes are relayed',
    async run(scene) {
      let seen;
      const client = await websocket(scene, (request, socket) => {
        seen = request.url;
        accept(request, socket);
        socket.write(frame(1, 'hello'), 'latin1');
        socket.once('data', (data) => {
          const text = Buffer.from(data.subarray(6).map((byte, i) => byte ^ data[2 + (i % 4)]));
          socket.write(frame(1, `got ${text}`), 'latin1');
          setTimeout(() => socket.write(frame(8, '\x10\xe1bye'), 'latin1'), 200);
        });
      });
      await until(() => expect(client.text).toContain(frame(1, 'hello')));
      expect(client.text).toMatch(/^HTTP\/1\.1 101/);
      client.socket.write(frame(1, 'ping', true), 'latin1');
      await until(() => expect(client.text).toContain(frame(1, 'got ping') + frame(8, '\x10\xe1bye')));
      expect(seen).toBe('/ws/chat?room=1');
    },
  },
  {
    name: 'Upgrade: WebSocket in any case',
    differs: 'ShenYu wants lower case',
    async run(scene) {
      const client = await websocket(scene, accept, 'WebSocket');
      await until(() => expect(client.text).toMatch(/^HTTP\/1.1 101/));
    },
  },
  {
    name: 'a refused upgrade is relayed',
    differs: 'ShenYu answers 101 before it dials',
    async run(scene) {
      const client = await websocket(scene, (_request, socket) =>
        socket.end('HTTP/1.1 401 Unauthorized\r\ncontent-length: 2\r\n\r\nno'),
      );
      await until(() => expect(client.text).toMatch(/^HTTP\/1.1 401[^]*no/));
    },
  },
];

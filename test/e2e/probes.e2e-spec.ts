// What a prober is told by a gateway that is full, or that has no health endpoints.
import net from 'node:net';
import tls from 'node:tls';
import { OVERFLOW_SIZE } from '#src/modules/netty/overflow.js';
import { certificates } from '../support/certificates.js';
import { onCleanup } from '../support/cleanup.js';
import { head, under } from '../support/edge.js';
import { simple } from '../support/extensions.js';
import { launch, MAIN, startGateway, tempFolder } from '../support/gateway.js';
import { HAS_TWO_CPUS } from '../support/jest/conditions.js';
import { LOOPBACK, rawClient, startUpstream, until } from '../support/net.js';
import { reservePort } from '../support/ports.js';

const { ca, server } = certificates();
const LIVENESS = '/actuator/health/liveness';
const REFUSED = /^HTTP\/1.1 503 [^]*Retry-After: 1[^]*Too many connections[^}]*}$/;

describe.each([
  { workerCount: 1, isSecure: false },
  { workerCount: HAS_TWO_CPUS ? 2 : 1, isSecure: true },
])('at the connection limit of $workerCount worker(s), with TLS $isSecure', ({ workerCount, isSecure }) => {
  let port, upstream;

  function connect(bytes) {
    const socket = (isSecure ? tls : net).connect({ host: LOOPBACK, port, ca }).on('error', () => {});
    onCleanup(() => socket.destroy());
    socket.write(bytes);
    return socket;
  }
  /** All that comes back before the gateway closes the connection. */
  const exchange = async (bytes) => (await connect(bytes).toArray()).join('');

  beforeAll(async () => {
    [port, upstream] = [await reservePort(), await startUpstream()];
    const config = {
      server: { address: LOOPBACK, port },
      shenyu: { netty: { http: { workerCount } }, health: { enabled: true } },
      yugate: { routes: { file: 'r.yml' }, limits: { connections: 1 } },
      ...(isSecure && under('server.ssl', { certificate: 'cert.pem', certificatePrivateKey: 'key.pem' })),
    };
    const routes = [{ path: '/**', upstreams: upstream.url, websocket: true }];
    const cwd = tempFolder({ 'a.yml': config, 'r.yml': { routes }, 'cert.pem': server.cert, 'key.pem': server.key });
    const gateway = launch(process.execPath, [MAIN, '--config', 'a.yml'], { cwd });
    await until(() => expect(gateway.output()).toMatch(/listening on/), 90_000);
    // Each worker keeps the first connection that it is given.
    await until(() => {
      connect(head('GET /fill')).resume();
      expect(upstream.seen).toHaveLength(workerCount);
    });
  });

  it.each([LIVENESS, '/actuator/health/readiness?from=lb'])('%s is answered, and closed', async (path) => {
    expect(await exchange(head(`GET ${path}`))).toMatch(/^HTTP\/1.1 200 [^]*Connection: close[^]*"UP"/);
  });

  it.each([
    ['a request', head('GET /a')],
    ['an upload', head('POST /a', 'Content-Length: 500000') + 'x'.repeat(500_000)],
    ['a websocket', head('GET /a', 'Connection: Upgrade', 'Upgrade: websocket')],
    ['a path that only begins like a probe', head(`GET ${LIVENESS}/../../../a`)],
  ])('%s gets 503', async (_what, bytes) => {
    expect(await exchange(bytes)).toMatch(REFUSED);
  });

  it('a request cannot follow a probe in', async () => {
    const text = await exchange(head(`GET ${LIVENESS}`) + head('GET /a'));

    expect(text.match(/HTTP\/1.1 \d+/g)).toStrictEqual(['HTTP/1.1 200']);
    expect(upstream.seen).toHaveLength(workerCount);
  });

  it('silent clients keep no probe out, and are closed', async () => {
    const silent = [];
    while (silent.length < OVERFLOW_SIZE + 20) {
      silent.push(rawClient(port, ''));
      await new Promise((resolve) => silent.at(-1).socket.once('connect', resolve));
    }

    expect(await exchange(head(`GET ${LIVENESS}`))).toMatch(/^HTTP\/1.1 200 /);
    await until(() => expect(silent.filter(({ closed }) => !closed)).toHaveLength(0));
  });
});

describe("a probe's path with no health endpoint and no route", () => {
  it.each([
    ['at once', {}],
    ['after a plugin that waits', { 'ext-lib/waits.js': simple('waits', 1) }],
  ])('is refused %s, while other paths keep HTTP 200', async (_when, files) => {
    const { http, keyed } = await startGateway({
      settings: {
        'shenyu.health.enabled': undefined,
        'shenyu.health.paths': '/ping',
        'shenyu.extPlugin.path': 'ext-lib',
      },
      routes: { routes: [{ path: '/a', upstreams: (await startUpstream()).url }] },
      files,
    });

    for (const path of ['/actuator/health/readiness', '/health_check?a', '/ping']) {
      expect((await http.get(path).expect(404)).body.code).toBe(-107);
    }
    expect((await keyed('/yugate/explain', { target: '/ping' })).text).toContain('answers 404');
    expect((await http.get('/other').expect(200)).body.code).toBe(-107);
  });
});

import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { definePlugin, UpstreamError, YugateModule } from '#src/index.js';
import { head, untilClosed } from '../support/edge.js';
import { configWith, host } from '../support/hosted-gateway.js';
import { rawClient, until } from '../support/net.js';

const POLICY = { balancer: 'roundRobin', retries: 1, failover: false, timeoutMs: 10_000 };
const SPECS = [1, 2].map((port) => ({ protocol: 'http://', url: `127.0.0.1:${port}`, weight: 1, probed: false }));

describe("a plugin's own transport", () => {
  let gateway, upstreams, scene;

  beforeAll(async () => {
    const plugin = definePlugin({
      name: 'own',
      order: 200,
      role: 'proxy',
      rpcTypes: ['http'],
      global: true,
      setup: (context) => void (upstreams = context.upstreams(SPECS)),
      onRequest(exchange) {
        const { transport, policy, onResponse, results } = scene;
        if (onResponse) exchange.onResponse(onResponse);
        exchange.onEnd((result) => results.push(result));
        exchange.proxyTo({ upstreams, policy, transport, first: upstreams.all[0] });
      },
    });
    gateway = await host(YugateModule.forRoot({ config: configWith([]), plugins: [plugin] }));
  });

  /** `respond` is called from inside `send`. Gives the call, whose methods are mocks. */
  function use(respond, { onResponse, ...policy } = {}) {
    const call = { mayHaveBeenSent: true, resume: jest.fn(), abort: jest.fn() };
    const send = (request, listener) => {
      respond(listener, request);
      return call;
    };
    scene = { transport: { send }, policy: { ...POLICY, ...policy }, onResponse, results: [] };
    return call;
  }

  function answer(listener, body, headers = []) {
    listener.onHead(200, headers, 'OK');
    listener.onData(Buffer.from(body));
    listener.onEnd();
  }

  const result = () => until(() => ({ ...scene.results[0], status: scene.results[0].status }));

  it('gets the request, and its answer passes the response hooks and the last step', async () => {
    const onResponse = async ({ body }) => body.replace(String(await body.read()).toUpperCase());
    const echo = async (listener, { method, target, body }) =>
      answer(listener, `${method} ${target} ${await text(Readable.from(body))}`);
    use(echo, { onResponse });

    expect(await gateway.answer('/a?b', { body: 'abc' })).toBe('POST /A?B ABC');
    expect(await result()).toMatchObject({
      status: 200,
      upstreamStatus: 200,
      attempts: 1,
      bytesSent: 13,
      complete: true,
    });
  });

  it('is tried again on another upstream after a failure to connect', async () => {
    use((listener, { endpoint: { port } }) =>
      port === 1 ? listener.onError(new UpstreamError('connect', 'refused')) : answer(listener, 'second'),
    );

    expect(await gateway.answer('/')).toBe('second');
    expect(await result()).toMatchObject({ upstream: 'http://127.0.0.1:2', attempts: 2 });
  });

  it('is aborted at the timeout, and is not heard afterwards', async () => {
    let late;
    const call = use((listener) => (late = listener), { timeoutMs: 50, retries: 0 });

    await gateway.http.get('/').expect(504);

    expect(call.abort).toHaveBeenCalledTimes(1);
    expect(() => answer(late, 'late')).not.toThrow();
  });

  it('is paused for a client that does not read, and resumed when it does', async () => {
    let listener;
    const call = use((given) => (listener = given).onHead(200, [], 'OK'));
    const response = await gateway.open('/');

    expect(listener.onData(Buffer.alloc(32 * 2 ** 20))).toBe(false);
    expect(call.resume).not.toHaveBeenCalled();
    response.resume();

    await until(() => expect(call.resume).toHaveBeenCalled());
    response.destroy();
    await until(() => expect(call.abort).toHaveBeenCalledTimes(1));
  });

  it.each([
    ['throws', () => JSON.parse('{'), 502],
    ['sends data before its head', (listener) => listener.onData(Buffer.from('x')), 502],
    ['gives a status that is not final', (listener) => listener.onHead(101, [], ''), 500],
    ['gives a header with a line break', (listener) => answer(listener, '', ['X-A', 'b\r\nX-B: c']), 500],
    ['gives a length that is no number', (listener) => answer(listener, '', ['Content-Length', 'x']), 502],
  ])('fails only its request when it %s', async (_, respond, status) => {
    use(respond);

    const response = await gateway.http.get('/').expect(status);

    expect(response.headers['x-b']).toBeUndefined();
  });

  it.each([
    ['more', 'okHTTP/1.1 200 OK\r\n\r\n'],
    ['less', 'o'],
  ])('loses the connection when it sends %s than its length', async (_, body) => {
    use((listener) => answer(listener, body, ['Content-Length', '2']));

    const client = rawClient(gateway.port, head('GET /'));

    await untilClosed(client);
    expect(client.text).not.toMatch(/\r\n\r\nok/);
    expect(await result()).toMatchObject({ complete: false });
  });
});

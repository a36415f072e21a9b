import { once } from 'node:events';
import { promisify } from 'node:util';
import { Client, credentials, Metadata, Server, ServerCredentials, status } from '@grpc/grpc-js';
import { certificates } from '../support/certificates.js';
import { onCleanup } from '../support/cleanup.js';
import { logOf } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { HTTP2, http2Client, startSecureGateway } from '../support/http2-client.js';
import { LOOPBACK, until, unusedPort } from '../support/net.js';

const toBytes = (text) => Buffer.from(text);
const CODEC = {
  requestSerialize: toBytes,
  responseSerialize: toBytes,
  requestDeserialize: String,
  responseDeserialize: String,
};
const method = (name, requestStream, responseStream) => ({
  path: `/test.Echo/${name}`,
  requestStream,
  responseStream,
  ...CODEC,
});
const SERVICE = {
  say: method('Say', false, false),
  fail: method('Fail', false, false),
  hold: method('Hold', false, true),
  spell: method('Spell', false, true),
  join: method('Join', true, false),
  chat: method('Chat', true, true),
};

function metadataOf(values) {
  const metadata = new Metadata();
  for (const [name, value] of Object.entries(values)) metadata.set(name, value);
  return metadata;
}

/** A gRPC server. `held` are the calls of `Hold`, which sends its request back unless that is `quiet`, and never ends. */
async function startService() {
  const held = [];
  const server = new Server();
  server.addService(SERVICE, {
    say(call, done) {
      call.sendMetadata(metadataOf({ 'x-seen': String(call.metadata.get('x-user')) }));
      done(null, call.request, metadataOf({ 'x-cost-bin': call.metadata.get('x-id-bin')[0] ?? Buffer.of() }));
    },
    fail: (_, done) =>
      done({ code: status.NOT_FOUND, details: 'no 茶 left', metadata: metadataOf({ 'x-why': 'sold' }) }),
    hold(call) {
      held.push(call);
      if (call.request !== 'quiet') call.write(call.request);
    },
    spell(call) {
      for (const letter of call.request) call.write(letter);
      call.end();
    },
    join: async (call, done) => done(null, (await call.toArray()).join('')),
    chat(call) {
      call.on('data', (text) => (text === 'bye' ? call.end() : call.write(text.toUpperCase())));
      call.on('end', () => call.end());
    },
  });
  const port = await promisify(server.bindAsync).call(server, `${LOOPBACK}:0`, ServerCredentials.createInsecure());
  onCleanup(() => server.forceShutdown());
  return { held, server, url: `h2c://${LOOPBACK}:${port}` };
}

function connect(address, channelCredentials = credentials.createInsecure()) {
  const client = new Client(address, channelCredentials, { 'grpc.enable_http_proxy': 0 });
  onCleanup(() => client.close());
  const target = (name) => [name.startsWith('/') ? name : `/test.Echo/${name}`, toBytes, String];
  return {
    /** Resolves with the call's status, and the `reply` and `headers` if they came. */
    async unary(name, text, metadata = {}) {
      const result = {};
      const call = client.makeUnaryRequest(
        ...target(name),
        text,
        metadataOf(metadata),
        (_, reply) => (result.reply = reply),
      );
      call.on('metadata', (headers) => (result.headers = headers.getMap()));
      const [{ code, details, metadata: trailers }] = await once(call, 'status');
      return { ...result, code, details, trailers: trailers.getMap() };
    },
    download: (name, text, options = {}) => client.makeServerStreamRequest(...target(name), text, options),
    upload: (name, done) => client.makeClientStreamRequest(...target(name), done),
    both: (name) => client.makeBidiStreamRequest(...target(name)),
  };
}

const failureOf = async (call) => (await once(call.resume(), 'error'))[0];

describe.each(['netty', 'webClient'])('gRPC under the %s strategy', (strategy) => {
  let service, doomed, gateway, client;

  beforeAll(async () => {
    [service, doomed] = [await startService(), await startService()];
    const timeout = (ms) => ({ divide: { timeout: ms } });
    const routes = [
      { path: '/test.Echo/**', upstreams: service.url, plugins: timeout(60_000) },
      { path: '/test.Echo/**', headers: { 'x-to': 'slow' }, upstreams: service.url, plugins: timeout(100), sort: -1 },
      {
        path: '/doomed/**',
        upstreams: doomed.url,
        plugins: { ...timeout(60_000), contextPath: { contextPath: '/doomed' } },
      },
      { path: '/down/**', upstreams: `h2c://${LOOPBACK}:${await unusedPort()}` },
      { path: '/guarded/**', upstreams: service.url, plugins: { jwt: {} } },
    ];
    gateway = await startGateway({
      settings: { ...HTTP2, 'shenyu.httpclient.strategy': strategy, 'shenyu.netty.http.accessLog': true },
      routes: { plugins: { jwt: { secretKey: 'k'.repeat(32) } }, routes },
    });
    client = connect(`${LOOPBACK}:${gateway.port}`);
  });

  beforeEach(() => {
    service.held.length = 0;
  });

  it('passes a unary call, with metadata both ways', async () => {
    const id = Buffer.of(0, 255, 10);

    expect(await client.unary('Say', 'hello', { 'x-user': 'ann', 'x-id-bin': id })).toMatchObject({
      code: status.OK,
      reply: 'hello',
      headers: { 'x-seen': 'ann' },
      trailers: { 'x-cost-bin': id },
    });
  });

  it('passes large messages, and more calls than one connection takes at once', async () => {
    const texts = [...Array.from({ length: 300 }, (_, index) => `call ${index}`), 'x'.repeat(3_000_000)];

    const results = await Promise.all(texts.map((text) => client.unary('Say', text)));

    expect(results.filter(({ reply }, index) => reply !== texts[index])).toStrictEqual([]);
  });

  it('passes a stream from the server, and one from the client', async () => {
    expect(await client.download('Spell', 'abc').toArray()).toStrictEqual(['a', 'b', 'c']);

    const joined = await new Promise((resolve) => {
      const call = client.upload('Join', (error, reply) => resolve(error ?? reply));
      for (const text of ['a', 'b', 'c']) call.write(text);
      call.end();
    });

    expect(joined).toBe('abc');
  });

  it.each([
    ['client', (call) => call.end()],
    ['server', (call) => call.write('bye')],
  ])('passes a conversation, one message at a time, that the %s ends', async (_, end) => {
    const call = client.both('Chat');

    for (const text of ['one', 'two']) {
      call.write(text);
      expect(await once(call, 'data')).toStrictEqual([text.toUpperCase()]);
    }
    end(call);

    expect(await once(call, 'status')).toMatchObject([{ code: status.OK }]);
    await until(async () => expect((await gateway.status()).workers[0].requests).toBe(1));
  });

  it("passes the server's error, and logs its code", async () => {
    const result = await client.unary('Fail', 'tea');

    expect(result).toMatchObject({ code: status.NOT_FOUND, details: 'no 茶 left', trailers: { 'x-why': 'sold' } });
    const entry = { path: '/test.Echo/Fail', status: 200, grpcStatus: status.NOT_FOUND, complete: true };
    await until(() => expect(logOf(gateway)).toContainEqual(expect.objectContaining(entry)));
  });

  it('passes a cancellation on', async () => {
    const call = client.download('Hold', 'first');
    await once(call, 'data');

    call.cancel();

    expect(await failureOf(call)).toMatchObject({ code: status.CANCELLED });
    await until(() => expect(service.held[0].cancelled).toBe(true));
  });

  it('passes a deadline on', async () => {
    const deadline = Date.now() + 3_600_000;
    const call = client.download('Hold', 'first', { deadline }).on('error', () => {});
    await once(call, 'data');

    expect(Math.abs(service.held[0].getDeadline() - deadline)).toBeLessThan(60_000);
    call.cancel();
  });

  it('ends a call at its deadline, though the client does not', async () => {
    const headers = { 'content-type': 'application/grpc', te: 'trailers', 'grpc-timeout': '300m' };

    const answer = await http2Client(gateway.port).call('/test.Echo/Hold', { headers, body: '\0\0\0\0\x05quiet' });

    expect((answer.trailers ?? answer.headers)['grpc-status']).toBe(String(status.DEADLINE_EXCEEDED));
  });

  it.each([
    ['no route', '/other.Service/Say', {}, 'UNIMPLEMENTED'],
    ['an upstream that is down', '/down/Say', {}, 'UNAVAILABLE'],
    ["a guard's refusal", '/guarded/Say', {}, 'UNAUTHENTICATED'],
    ["the rule's timeout", 'Hold', { 'x-to': 'slow' }, 'DEADLINE_EXCEEDED'],
    ['metadata that is too large', 'Say', { 'x-large': 'a'.repeat(9000) }, 'RESOURCE_EXHAUSTED'],
  ])('gives %s as a status', async (_, name, metadata, code) => {
    const result = await client.unary(name, 'quiet', metadata);

    expect(status[result.code]).toBe(code);
    expect(result.details).not.toMatch(/^$|Received/);
  });

  it('fails a stream whose upstream dies', async () => {
    const call = client.download('/doomed/test.Echo/Hold', 'first');
    await once(call, 'data');

    doomed.server.forceShutdown();

    expect(status[(await failureOf(call)).code]).toBe('UNAVAILABLE');
  });
});

describe('gRPC under TLS', () => {
  it('passes a call', async () => {
    const gateway = await startSecureGateway([{ path: '/**', upstreams: (await startService()).url }]);

    const client = connect(`localhost:${gateway.port}`, credentials.createSsl(Buffer.from(certificates().ca)));

    expect(await client.unary('Say', 'hello')).toMatchObject({ code: status.OK, reply: 'hello' });
  });
});

// What goes over the wire, and what each way of failing is called.
import { randomBytes } from 'node:crypto';
import http from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { assertHeard, OK, startClient, startRawUpstream, STRATEGIES } from '#test/support/http-client.js';
import { LOOPBACK, serve, startUpstream, until, unusedPort } from '#test/support/net.js';

const HEAD = 'HTTP/1.1 200 OK\r\n';
const CHUNKED = `${HEAD}transfer-encoding: chunked\r\n\r\n`;
const whole = (text, more) => ({ ended: true, text, ...more });
const BROKEN = { failure: 'broken' };

/** The upstream sends these bytes and closes. */
const REPLIES = {
  'a length': [OK, whole('ok', { status: 200, statusText: 'OK' })],
  chunks: [`${CHUNKED}1\r\na\r\n1\r\nb\r\n0\r\n\r\n`, whole('ab')],
  'chunks and a trailer': [`${CHUNKED}1\r\na\r\n0\r\nx-sum: 1\r\n\r\n`, whole('a')],
  'a body that ends with the connection': ['HTTP/1.0 200 OK\r\n\r\nold', whole('old')],
  'an unasked 100 and a 103': [
    `HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Hints\r\nlink: </a>\r\n\r\n${OK}`,
    whole('ok', { headers: ['content-length', '2'] }),
  ],
  'a 204': ['HTTP/1.1 204 No Content\r\n\r\n', whole('', { status: 204 })],
  'a 304 that names a length': ['HTTP/1.1 304 Not Modified\r\ncontent-length: 9\r\n\r\n', whole('', { status: 304 })],
  'a redirect, which is not followed': [
    'HTTP/1.1 302 Found\r\nlocation: /b\r\ncontent-length: 0\r\n\r\n',
    whole('', { status: 302 }),
  ],
  'repeated headers, and bytes past ASCII': [
    'HTTP/1.1 299 Tr\xe8s bien\r\nSet-Cookie: a=1\r\nSet-Cookie: b=\xe4\xb8\xad\r\n\r\n',
    whole('', {
      status: 299,
      statusText: 'Tr\xe8s bien',
      headers: ['Set-Cookie', 'a=1', 'Set-Cookie', 'b=\xe4\xb8\xad'],
    }),
  ],
  nothing: ['', { failure: 'reset' }],
  'half a head': ['HTTP/1.1 200 O', BROKEN],
  'another protocol': ['SSH-2.0-OpenSSH\r\n\r\n', BROKEN],
  'less than its length': [`${HEAD}content-length: 9\r\n\r\nok`, BROKEN],
  'less than its length, having said that it will close': [
    `${HEAD}connection: close\r\ncontent-length: 9\r\n\r\nok`,
    BROKEN,
  ],
  'no last chunk': [`${CHUNKED}1\r\na\r\n`, BROKEN],
  'no last chunk, having said that it will close': [
    `${HEAD}connection: close\r\ntransfer-encoding: chunked\r\n\r\n1\r\na\r\n`,
    BROKEN,
  ],
  'a bad chunk size': [`${CHUNKED}zz\r\n`, BROKEN],
  'two lengths': [`${HEAD}content-length: 1\r\ncontent-length: 2\r\n\r\nok`, BROKEN],
  'an unasked 101': ['HTTP/1.1 101 Switching\r\nconnection: upgrade\r\nupgrade: x\r\n\r\n', BROKEN],
  'a status below 100': ['HTTP/1.1 099 Low\r\ncontent-length: 0\r\n\r\n', BROKEN],
  'headers past the limit': [`${HEAD}x: ${'a'.repeat(70_000)}\r\n\r\n`, BROKEN],
  'headers within the limit': [`${HEAD}x: ${'a'.repeat(60_000)}\r\n\r\n`, whole('')],
};

describe.each(STRATEGIES)('PooledClient, with the %s strategy', (strategy) => {
  const start = () => startClient({ strategy });

  it.each(Object.entries(REPLIES))('the upstream sends %s', async (_title, [bytes, expected]) => {
    const upstream = await startRawUpstream((socket) => socket.end(bytes, 'latin1'));
    const client = await start();
    assertHeard(await client.send(upstream), expected);
    expect(client.usage().active).toBe(0);
  });

  it('the target and the headers go out byte for byte', async () => {
    let head;
    const upstream = await startRawUpstream((socket, _turn, text) => ((head = text), socket.write(OK)));
    const target = '/a//b/%2F;x?a=1&b=%e4+&a=3&';
    const headers = ['X-Two', '1', 'X-Two', '2', 'Content-Disposition', 'a; name="\xe4\xb8\xad"'];
    await (await start()).send(upstream, target, { headers, body: Buffer.from('x') });
    const [line, ...fields] = head.split('\r\n\r\n')[0].split('\r\n');
    expect(line).toBe(`POST ${target} HTTP/1.1`);
    expect(fields.filter((field) => !field.startsWith('connection:'))).toStrictEqual([
      `host: ${upstream.address}`,
      'X-Two: 1',
      'X-Two: 2',
      'Content-Disposition: a; name="\xe4\xb8\xad"',
      'content-length: 1',
    ]);
  });

  it('a body arrives whole under every method and framing', async () => {
    const upstream = await startUpstream();
    const client = await start();
    const bytes = randomBytes(200_000);
    const stream = () => Readable.from([bytes.subarray(0, 9), bytes.subarray(9)]);
    const length = ['content-length', String(bytes.length)];
    for (const method of ['POST', 'PUT', 'PATCH', 'DELETE', 'GET', 'OPTIONS', 'PROPFIND']) {
      for (const framing of [{ body: bytes }, { body: stream() }, { body: stream(), headers: length }]) {
        assertHeard(await client.send(upstream, '/', { method, ...framing }), whole('A'));
        expect(upstream.seen.at(-1).method).toBe(method);
        expect(upstream.seen.at(-1).body.equals(bytes), method).toBeTruthy();
      }
    }
  });

  it('a HEAD has no body, whatever its length', async () => {
    const upstream = await startRawUpstream((socket) => socket.write(`${HEAD}content-length: 9\r\n\r\n`));
    assertHeard(
      await (await start()).send(upstream, '/', { method: 'HEAD' }),
      whole('', { headers: ['content-length', '9'] }),
    );
  });

  it('a request that cannot be written fails alone', async () => {
    const upstream = await startUpstream();
    const client = await start();
    assertHeard(await client.send(upstream, '/a b'), BROKEN);
    assertHeard(await client.send(upstream, '/', { headers: ['x', 'a\r\nb: c'] }), BROKEN);
    assertHeard(await client.send(upstream), whole('A'));
    expect(upstream.seen).toHaveLength(1);
  });

  it('a refused connection sent nothing', async () => {
    const heard = await (await start()).send(`http://${LOOPBACK}:${await unusedPort()}`);
    assertHeard(heard, { failure: 'connect', message: /ECONNREFUSED/ });
  });

  it('a used connection that closes unanswered is stale, and `fresh` avoids the idle ones', async () => {
    const upstream = await startRawUpstream((socket, turn) => (turn === 0 ? socket.write(OK) : socket.destroy()));
    const client = await start();
    await Promise.all([client.send(upstream), client.send(upstream)]);
    assertHeard(await client.send(upstream), { failure: 'stale' });
    assertHeard(await client.send(upstream, '/', { fresh: true }), whole('ok'));
  });

  it('bytes after a reply are never taken for the next one', async () => {
    const stray = `${HEAD}content-length: 5\r\n\r\nstray`;
    const upstream = await startRawUpstream((socket) => socket.write(OK));
    const client = await start();
    await client.send(upstream);
    for (const socket of upstream.sockets) socket.write(stray);
    await until(() => expect(upstream.sockets.size).toBe(0));
    assertHeard(await client.send(upstream), whole('ok'));

    const eager = await startRawUpstream((socket) => socket.write(OK + stray));
    for (let i = 0; i < 3; i++) expect((await client.send(eager)).text).not.toBe('stray');
  });

  it('a reset is not the end of a reply that has no length', async () => {
    const upstream = await startRawUpstream((socket) => socket.write('HTTP/1.0 200 OK\r\n\r\nhalf'));
    const heard = (await start()).open(upstream);
    await until(() => expect(heard.text).toBe('half'));
    for (const socket of upstream.sockets) socket.resetAndDestroy();
    assertHeard(await heard.done, BROKEN);
  });

  it('a reset right behind the data is not the end of a reply that has no length', async () => {
    const upstream = await startRawUpstream((socket) => {
      socket.write('HTTP/1.0 200 OK\r\n\r\nhalf');
      socket.resetAndDestroy();
    });
    assertHeard(await (await start()).send(upstream), BROKEN);
  });

  it.each([
    ['a length', 'content-length: 2\r\n', whole('no', { status: 413 })],
    ['no length', '', BROKEN],
  ])('a write that meets a reset does not hide the reply before it, with %s', async (_title, field, expected) => {
    const body = new PassThrough();
    const upstream = await startRawUpstream((socket) => {
      socket.write(`HTTP/1.1 413 Too Large\r\n${field}\r\nno`);
      socket.resetAndDestroy();
      body.write('more');
    });
    body.write('half');
    assertHeard(await (await start()).send(upstream, '/', { body }), { status: 413, ...expected });
  });

  it.each(['length', 'chunks', 'close'])(
    'a reader that pauses at each piece gets all of a reply framed by %s',
    async (framing) => {
      const text = randomBytes(150_000).toString('hex');
      const bytes = {
        length: `${HEAD}content-length: ${text.length}\r\n\r\n${text}`,
        chunks: `${CHUNKED}${text.length.toString(16)}\r\n${text}\r\n0\r\n\r\n`,
        close: `HTTP/1.0 200 OK\r\n\r\n${text}`,
      }[framing];
      const upstream = await startRawUpstream((socket) => socket.end(bytes));
      const heard = (await start()).open(upstream, '/', { pause: () => setTimeout(() => heard.call.resume(), 20) });
      assertHeard(await heard.done, { ended: true });
      expect(heard.text === text).toBeTruthy();
    },
  );

  it('a paused reader holds the upstream back', async () => {
    const size = 64 * 1024 * 1024;
    const upstream = await startUpstream('A', { respond: (_, response) => response.end(Buffer.alloc(size)) });
    let paused = true;
    const heard = (await start()).open(upstream, '/', { pause: () => paused });
    await until(() => expect(heard.body.length).toBeGreaterThan(0));
    await delay(100);
    expect(upstream.seen[0].socket.writableLength).toBeGreaterThan(0);
    expect(heard.body.length).toBeLessThan(1024 * 1024);
    paused = false;
    heard.call.resume();
    expect((await heard.done).body).toHaveLength(size);
  });

  it('an upload that is cut short never looks whole', async () => {
    const states = [];
    const server = http.createServer((request) => states.push(request.resume().on('error', () => {})));
    const upstream = await serve(server);
    const body = new PassThrough();
    const heard = (await start()).open(upstream, '/', { body });
    body.write('half');
    await until(() => expect(states).toHaveLength(1));
    body.destroy();
    assertHeard(await heard.done, BROKEN);
    await until(() => expect(upstream.sockets.size).toBe(0));
    expect(states[0].complete).toBe(false);
  });

  it('a reply that comes before the upload ends is delivered, and its connection is not reused', async () => {
    const upstream = await startRawUpstream((socket) => socket.write(OK));
    const client = await start();
    const body = new PassThrough();
    body.write('half');
    assertHeard(await client.send(upstream, '/', { body }), whole('ok'));
    await until(() => expect(upstream.sockets.size).toBe(0));
    assertHeard(await client.send(upstream), whole('ok'));
  });

  it.each(['upgrade: h2c\r\n', 'upgrade: websocket\r\nupgrade: h2c\r\n', ''])(
    'a handshake fails on a 101 with %j',
    async (fields) => {
      const upstream = await startRawUpstream((socket) => socket.write(`HTTP/1.1 101 Go\r\n${fields}\r\n`));
      assertHeard(await (await start()).send(upstream, '/', { upgrade: true }), { ...BROKEN, message: /websocket/ });
      await until(() => expect(upstream.sockets.size).toBe(0));
    },
  );

  it('a handshake hands over the socket with the bytes that followed it, or is refused like any request', async () => {
    const upstream = await startRawUpstream((socket, _turn, head) => {
      const accepts = head.startsWith('GET /yes') && /upgrade: websocket/i.test(head);
      socket.write(accepts ? 'HTTP/1.1 101 Go\r\nconnection: upgrade\r\nupgrade: websocket\r\n\r\nearly' : OK);
    });
    const client = await start();
    const { socket } = await client.send(upstream, '/yes', { upgrade: true });
    for await (const chunk of socket) {
      expect(chunk.toString()).toBe('early');
      break;
    }
    assertHeard(await client.send(upstream, '/no', { upgrade: true }), whole('ok'));
    await until(() => expect(upstream.sockets.size).toBe(0));
  });
});

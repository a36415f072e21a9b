import http from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { assertHeard, OK, startClient, startRawUpstream } from '#test/support/http-client.js';
import { serve, until } from '#test/support/net.js';
import { ConnectionHolder } from '../../pool/connection-holder.js';

const HEAD = 'HTTP/1.1 200 OK\r\n';
const CHUNKED = `${HEAD}transfer-encoding: chunked\r\n\r\n`;
const start = () => startClient({ strategy: 'netty' });
const bytes = (...texts: string[]) => texts.map((text) => Buffer.from(text));

function unended(text: string) {
  const stream = new PassThrough();
  stream.write(text);
  return stream;
}

/** An upstream that notes each request once it is complete. */
async function startRecorder() {
  const seen = [];
  const server = http.createServer((request, response) => {
    const pieces = [];
    request.on('data', (piece) => pieces.push(piece)).on('error', () => {});
    request.on('end', () => {
      seen.push({ headers: request.headers, body: pieces.join(''), trailers: request.rawTrailers });
      response.end();
    });
  });
  return Object.assign(await serve(server), { seen });
}

describe('DirectConnection', () => {
  it.each([
    ['a tidy reply', OK, {}, 1],
    ['HTTP/1.0 with keep-alive', OK.replace('1.1 200 OK', '1.0 200 OK\r\nconnection: Keep-Alive'), {}, 1],
    ['HTTP/1.0', OK.replace('1.1', '1.0'), {}, 0],
    ['a reply that says close', OK.replace('OK', 'OK\r\nconnection: a, Close'), {}, 0],
    ['a Keep-Alive time within the margin', OK.replace('OK', 'OK\r\nkeep-alive: timeout=1'), {}, 0],
    ['an untidy reply', OK.replaceAll('\r', ''), {}, 0],
    ["a holder's untidy reply", OK.replaceAll('\r', ''), { holder: new ConnectionHolder() }, 0],
    ['bytes left over', `${OK}\r\n`, {}, 0],
    ['a GET with a body', OK, { method: 'GET', body: bytes('x') }, 0],
    ["a holder's GET with a body", OK, { method: 'GET', body: bytes('x'), holder: new ConnectionHolder() }, 1],
  ])('after %s', async (_title, reply, options, idle) => {
    const upstream = await startRawUpstream((socket) => socket.write(reply));
    const client = await start();
    assertHeard(await client.send(upstream, '/', options), { text: 'ok', ended: true });
    expect(client.usage().idle).toBe(idle);
  });

  it.each([
    ['stray bytes', (socket) => socket.write(`${HEAD}content-length: 5\r\n\r\nstray`)],
    ['a reset', (socket) => socket.resetAndDestroy()],
  ])('a POST moves to a new connection when the idle one has %s still unread', async (_title, spoil) => {
    const turns = [];
    const upstream = await startRawUpstream((socket, turn) => (turns.push(turn), socket.write(OK)));
    const client = await start();
    await client.send(upstream);
    // From a timer, so that the event loop reads its sockets between the call and the end of the turn.
    await new Promise((resolve) => setTimeout(resolve));
    for (const socket of upstream.sockets) spoil(socket);
    assertHeard(await client.send(upstream, '/', { body: Readable.from(bytes('x')) }), { text: 'ok' });
    expect(turns.filter((turn) => turn === 0)).toHaveLength(2);
  });

  it('a connection is not reused while a whole body is stuck in it', async () => {
    const upstream = await startRawUpstream((socket) => socket.pause().write(OK));
    const client = await start();
    assertHeard(await client.send(upstream, '/', { body: Buffer.alloc(64 * 1024 * 1024) }), { text: 'ok' });
    assertHeard(await client.send(upstream), { text: 'ok' });
  });

  it('passes on interim replies and trailers', async () => {
    const reply = `HTTP/1.1 103 Hints\r\nLink: </a>\r\n\r\n${CHUNKED}1\r\na\r\n0\r\nX-Sum: 1\r\n\r\n`;
    const heard = await (await start()).send(await startRawUpstream((socket) => socket.write(reply)));
    expect(heard.interims).toEqual([{ status: 103, headers: ['Link', '</a>'] }]);
    expect(heard.trailers).toEqual(['X-Sum', '1']);
  });

  it('a body is not overwritten by later reads', async () => {
    const upstream = await startRawUpstream((socket, turn) => socket.write(OK.replace(/ok$/, `#${turn}`)));
    const client = await start();
    const replies = [await client.send(upstream), await client.send(upstream)];
    expect(replies.map(({ text }) => text)).toEqual(['#0', '#1']);
  });

  it('says that the client takes trailers', async () => {
    const upstream = await startRecorder();
    await (await start()).send(upstream, '/', { acceptsTrailers: true });
    expect(upstream.seen[0].headers).toMatchObject({ te: 'trailers', connection: 'keep-alive, TE' });
  });

  it('sends trailers after a whole body, an empty one and a stream', async () => {
    const upstream = await startRecorder();
    const client = await start();
    const trailers = ['x-sum', '1'];
    await client.send(upstream, '/', { body: bytes('a', 'b'), headers: ['content-length', '2'], trailers });
    await client.send(upstream, '/', { body: [], trailers });
    const late = [];
    const body = Readable.from(bytes('a', '', 'b')).on('end', () => late.push(...trailers));
    await client.send(upstream, '/', { body, trailers: late });
    expect(upstream.seen).toMatchObject(['ab', '', 'ab'].map((text) => ({ body: text, trailers })));
  });

  it('sends the head before the first byte of a stream', async () => {
    const upstream = await startRawUpstream((socket) => socket.write(OK));
    assertHeard(await (await start()).send(upstream, '/', { body: new PassThrough() }), { text: 'ok' });
  });

  it.each([
    ['a whole body of another length', () => ({ body: bytes('abc'), headers: ['content-length', '2'] })],
    ['a stream past its length', () => ({ body: unended('abc'), headers: ['content-length', '2'] })],
    ['a stream short of its length', () => ({ body: Readable.from(bytes('a')), headers: ['content-length', '2'] })],
    ['a trailer with a line break', () => ({ body: bytes('a'), trailers: ['a', 'b\r\n\r\n'] })],
    ['a method with a space', () => ({ method: 'GET /' })],
  ])('%s never arrives as a request', async (_title, options) => {
    const upstream = await startRecorder();
    assertHeard(await (await start()).send(upstream, '/', options()), { failure: 'broken' });
    expect(upstream.seen).toEqual([]);
  });

  it('an upstream that does not read holds the stream back', async () => {
    const upstream = await startRawUpstream((socket) => socket.pause());
    const piece = Buffer.alloc(1024 * 1024);
    const body = Readable.from(Array(64).fill(piece));
    const heard = (await start()).open(upstream, '/', { body, headers: ['content-length', String(64 * piece.length)] });
    await until(() => expect(body.isPaused() && upstream.sockets.size === 1).toBe(true));
    expect(body.readableEnded).toBe(false);
    await until(() => {
      for (const socket of upstream.sockets) socket.resume();
      expect(body.readableEnded).toBe(true);
    });
    heard.call.abort();
  });
});

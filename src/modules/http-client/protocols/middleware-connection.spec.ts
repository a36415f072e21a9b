// What webClient shares with netty is in pooled-client.spec.ts.
import http from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { assertHeard, OK, startClient, startRawUpstream } from '#test/support/http-client.js';
import { serve, startUpstream, until } from '#test/support/net.js';

const HEAD = 'HTTP/1.1 200 OK\r\n';
const start = (settings) => startClient({ strategy: 'webClient', ...settings });
const replying = (bytes) => startRawUpstream((socket) => socket.write(bytes, 'latin1'));

describe('MiddlewareConnection', () => {
  it('passes on interim replies and trailers', async () => {
    const upstream = await replying(
      `HTTP/1.1 103 Hints\r\nLink: </a>\r\n\r\n${HEAD}transfer-encoding: Chunked\r\n\r\n1\r\na\r\n0\r\nX-Sum: 1\r\n\r\n`,
    );
    const { interims, text, trailers } = await (await start()).send(upstream);
    expect([interims, text, trailers]).toEqual([[{ status: 103, headers: ['Link', '</a>'] }], 'a', ['X-Sum', '1']]);
  });

  it('sends trailers after a whole body or a stream, and says when it takes them', async () => {
    const upstream = await serve(
      http.createServer((request, response) => {
        const { te, connection } = request.headers;
        request.resume().on('end', () => response.end(`${te}; ${connection}; ${request.rawTrailers}`));
      }),
    );
    const client = await start();
    const late = [];
    const stream = Readable.from([Buffer.from('x')]).on('end', () => late.push('Sum', '1', 'Sum', '2'));
    assertHeard(await client.send(upstream, '/', { body: stream, trailers: late, acceptsTrailers: true }), {
      text: 'trailers; keep-alive, TE; Sum,1,Sum,2',
    });
    const whole = { body: Buffer.from('x'), headers: ['content-length', '1'] };
    assertHeard(await client.send(upstream, '/', { ...whole, trailers: ['Sum', '3'] }), {
      text: 'undefined; keep-alive; Sum,3',
    });
    assertHeard(await client.send(upstream, '/', { ...whole, trailers: ['Sum', '\r\n'] }), { failure: 'broken' });
  });

  it("sends the head, byte for byte, before a stream's first byte", async () => {
    let head;
    const upstream = await startRawUpstream((socket, _turn, text) => ((head = text), socket.write(OK)));
    const options = { method: 'DELETE', body: new PassThrough(), headers: ['X-Name', '\xe4'] };
    assertHeard(await (await start()).send(upstream, '//\xe4?', options), { text: 'ok' });
    expect(head).toBe(
      `DELETE //\xe4? HTTP/1.1\r\nhost: ${upstream.address}\r\nX-Name: \xe4\r\n` +
        'connection: keep-alive\r\ntransfer-encoding: chunked\r\n\r\n',
    );
  });

  it('gives a POST without a body a length of 0, and a GET none', async () => {
    const upstream = await startUpstream();
    const client = await start();
    for (const method of ['POST', 'GET']) await client.send(upstream, '/', { method, headers: ['trailer', 'x'] });
    const framing = upstream.seen.map(({ headers }) => [headers['content-length'], headers['transfer-encoding']]);
    expect(framing).toStrictEqual([
      ['0', undefined],
      [undefined, undefined],
    ]);
  });

  it.each(['gzip, chunked', 'gzip', 'gzip\r\ntransfer-encoding: chunked'])('refuses the coding %j', async (coding) => {
    const upstream = await replying(`${HEAD}transfer-encoding: ${coding}\r\n\r\n1\r\na\r\n0\r\n\r\n`);
    assertHeard(await (await start()).send(upstream), { failure: 'broken', status: undefined, message: /coding/ });
  });

  it.each([
    ['a control character in a header', 'x: a\x01b\r\ncontent-length: 0\r\n\r\n'],
    ['a length that is no number', 'content-length: 1x\r\n\r\n'],
    ['trailers past the limit', `transfer-encoding: chunked\r\n\r\n0\r\nx: ${'a'.repeat(70_000)}\r\n\r\n`],
  ])('refuses %s', async (_title, rest) => {
    assertHeard(await (await start()).send(await replying(HEAD + rest)), { failure: 'broken' });
  });

  it('keeps every header of a reply that has thousands', async () => {
    const upstream = await replying(`${HEAD}${'a: 1\r\n'.repeat(3000)}content-length: 0\r\n\r\n`);
    expect((await (await start()).send(upstream)).headers).toHaveLength(6002);
  });

  it('hands one connection from call to call, and leaves no listener on it', async () => {
    const warnings = jest.spyOn(process, 'emitWarning');
    const upstream = await startUpstream();
    const client = await start({ pool: { type: 'FIXED', maxConnections: 1 } });
    const calls = Array.from({ length: 30 }, (_, i) => client.send(upstream, `/${i}`, { body: Buffer.from(`${i}`) }));
    for (const heard of await Promise.all(calls)) assertHeard(heard, { text: 'A' });
    expect(upstream.seen.filter(({ url, body }) => url === `/${body}`)).toHaveLength(30);
    expect(upstream.sockets.size).toBe(1);
    expect(warnings).not.toHaveBeenCalled();
  });

  it('sends nothing of a call that is given up before the middleware has run', async () => {
    const upstream = await startUpstream();
    const client = await start();
    await client.send(upstream, '/first');
    client.open(upstream, '/given-up').call.abort();
    assertHeard(await client.send(upstream, '/last'), { text: 'A' });
    expect(upstream.seen.map(({ url }) => url)).toStrictEqual(['/first', '/last']);
  });

  it('reads an upload no faster than the upstream does', async () => {
    const upstream = await startRawUpstream((socket) => socket.pause());
    const piece = Buffer.alloc(1024 * 1024);
    let pulled = 0;
    const body = new Readable({ read: () => body.push(pulled++ < 200 ? piece : null) });
    const { call } = (await start()).open(upstream, '/', { body });
    await until(() => expect(pulled).toBeGreaterThan(1));
    await delay(100);
    expect(pulled).toBeLessThan(50);
    call.abort();
  });
});

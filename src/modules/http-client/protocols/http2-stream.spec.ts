import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http2 from 'node:http2';
import net from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { onCleanup } from '#test/support/cleanup.js';
import { serve, until } from '#test/support/net.js';
import { Endpoint } from '../../../core/upstream/endpoint.js';
import { Call } from '../pool/call.js';
import { Http2Connection } from './http2-connection.js';

const { NGHTTP2_CANCEL, NGHTTP2_REFUSED_STREAM } = http2.constants;
const RST_STREAM = 3;
const PREFACE_BYTES = 24;

function frameTypes(bytes) {
  const types = [];
  for (let at = PREFACE_BYTES; at < bytes.length; at += 9 + bytes.readUIntBE(at, 3)) types.push(bytes[at + 3]);
  return types;
}

/** One connection to an h2c server that gives each stream to `onStream`. `sent` is what the server has read. */
async function connect(onStream) {
  const upstream = http2
    .createServer()
    .on('stream', (stream, ...rest) => onStream(stream.on('error', Boolean), ...rest));
  const { port } = new URL((await serve(upstream)).url);
  const sent = [];
  const tap = await serve(
    net.createServer((socket) => {
      const onward = net.connect(port, '127.0.0.1').on('error', Boolean);
      socket.on('data', (chunk) => sent.push(chunk)).on('close', () => onward.destroy());
      socket.setNoDelay().pipe(onward.setNoDelay()).pipe(socket);
    }),
  );
  const endpoint = new Endpoint(new URL(`h2c://${tap.address}`));
  const socket = net.connect(endpoint.port, endpoint.hostname).setNoDelay();
  await once(socket, 'connect');
  const connection = new Http2Connection(socket, { release() {} }, 16_384);
  onCleanup(() => connection.close());

  function open({ headers = [], paused = false, ...options } = {}) {
    const heard = { events: [], text: '', paused };
    const { events } = heard;
    const request = { endpoint, method: options.body ? 'POST' : 'GET', target: '/', body: null, ...options };
    heard.done = new Promise((resolve) => {
      const listener = {
        onInterim: (status, fields) => events.push([status, ...fields]),
        onHead(status) {
          events.push([status]);
          process.nextTick(() => (heard.endedWithHead = heard.call.over));
        },
        onData: (chunk) => ((heard.text += chunk.toString('latin1')), !heard.paused),
        onEnd: (trailers = []) => (events.push(['end', ...trailers]), resolve(heard)),
        onError: ({ failure }) => (events.push([failure]), resolve(heard)),
      };
      heard.call = new Call({ ...request, headers: ['host', 'api', ...headers] }, listener, true, { onCallOver() {} });
    });
    connection.start(heard.call);
    return heard;
  }
  return { connection, socket, open, send: (options) => open(options).done, sent: () => Buffer.concat(sent) };
}

function answer(stream, text = 'ok') {
  stream.respond({ ':status': 200 });
  stream.end(text);
}

/** Resolves with `read()` once that has stopped changing. */
async function settled(read) {
  for (let before; ; await delay(100)) {
    if (before === read() && before > 0) return before;
    before = read();
  }
}

describe('a call on an HTTP/2 connection', () => {
  it('names the scheme, asks for trailers when the client did, and keeps repeats apart where Node allows', async () => {
    const seen = [];
    const { send } = await connect((stream, _fields, _flags, raw) => (seen.push(raw.join(' ')), answer(stream)));
    await send({ acceptsTrailers: true, headers: ['X-Bin', ' a\t', 'x-bin', 'b'] });
    await send({ headers: ['User-Agent', 'a', 'user-agent', 'b', 'cookie', 'c=1', 'cookie', 'd=2'] });
    expect(seen).toStrictEqual([
      ':method GET :scheme http :authority api :path / x-bin a x-bin b te trailers',
      ':method GET :scheme http :authority api :path / user-agent a, b cookie c=1 cookie d=2',
    ]);
  });

  it('fails alone when it has a field that cannot be sent', async () => {
    const { send } = await connect((stream) => stream.resume().on('end', () => stream.closed || answer(stream)));
    const bad = [
      { headers: ['a(b', '1'] },
      { headers: ['a', '1\0'] },
      { target: '/a b' },
      { body: [Buffer.from('x')], trailers: ['connection', 'close'] },
    ];
    for (const options of bad) expect((await send(options)).events).toStrictEqual([['broken']]);
    expect((await send()).text).toBe('ok');
  });

  it('carries interim replies, and trailers both ways', async () => {
    const { send } = await connect((stream) => {
      let got = [];
      stream.additionalHeaders({ ':status': 103, link: '</a>' });
      stream.respond({ ':status': 200 }, { waitForTrailers: true });
      stream.on('trailers', (_fields, _flags, raw) => (got = raw));
      stream.on('wantTrailers', () => stream.sendTrailers({ got: got.join(' ') })).pipe(stream);
    });
    const late = [];
    const streamed = Readable.from([Buffer.from('ab')]).on('end', () =>
      late.push('Sum', '1', 'etag', 'a', 'etag', 'b'),
    );
    const cases = [
      [{ body: streamed, trailers: late }, 'sum 1 etag a, b'],
      [{ body: [Buffer.from('a'), Buffer.from('b')], trailers: ['sum', '2'] }, 'sum 2'],
      [{ body: Readable.from([Buffer.from('ab')]), trailers: [] }, ''],
    ];
    for (const [options, got] of cases) {
      const { events, text } = await send(options);
      expect([events, text]).toStrictEqual([[[103, 'link', '</a>'], [200], ['end', 'got', got]], 'ab']);
    }
  });

  it('ends in the tick of its head when that head ends the stream', async () => {
    const { send } = await connect((stream) => stream.respond({ 'grpc-status': 5 }, { endStream: true }));
    for (const body of [null, new PassThrough()]) {
      const heard = await send({ body });
      await until(() => expect(heard.endedWithHead).toBe(true));
      expect(heard.events).toStrictEqual([[200], ['end']]);
    }
  });

  it('streams both ways at once, and a reader that pauses holds the upload back', async () => {
    const { open } = await connect((stream) => (stream.respond(), stream.pipe(stream)));
    const body = new PassThrough();
    const chat = open({ body });
    await until(() => expect(chat.events).toStrictEqual([[200]]));
    for (const word of ['ping', 'pong']) {
      body.write(word);
      await until(() => expect(chat.text.endsWith(word)).toBe(true));
    }

    const piece = randomBytes(65_536);
    let pulled = 0;
    const pull = function () {
      this.push(pulled++ < 100 ? piece : null);
    };
    const flood = open({ body: new Readable({ read: pull }), paused: true });
    expect(await settled(() => pulled)).toBeLessThan(30);
    body.end('!');
    expect((await chat.done).text).toBe('pingpong!');
    flood.paused = false;
    flood.call.resume();
    expect((await flood.done).text === piece.toString('latin1').repeat(100)).toBe(true);
  });

  it('is reset with CANCEL when it is given up, and not at all when it ends', async () => {
    const streams = [];
    const { open, send, sent } = await connect((stream, { hold }) =>
      hold ? streams.push(stream) : stream.resume().on('end', () => answer(stream)),
    );
    for (const body of [null, [Buffer.from('x')], Readable.from([Buffer.from('x')]), null]) await send({ body });
    expect(frameTypes(sent())).not.toContain(RST_STREAM);
    const { call } = open({ headers: ['hold', '1'] });
    await until(() => expect(streams).toHaveLength(1));
    call.abort();
    await until(() => expect(streams[0].rstCode).toBe(NGHTTP2_CANCEL));
    expect(frameTypes(sent())).toContain(RST_STREAM);
  });

  it.each([false, true])('takes an early reply and a reset with NO_ERROR as whole (paused: %s)', async (paused) => {
    let refusing, session;
    const { open, socket } = await connect((stream) => {
      ({ session } = refusing = stream.pause());
      stream.respond({ ':status': 413 });
      stream.write('too ', () => stream.end('big', () => setImmediate(() => stream.destroy())));
    });
    const body = new Readable({ read: () => setImmediate(() => body.push(Buffer.alloc(1000))) });
    const heard = open({ body, paused });
    await until(() => expect(refusing.destroyed).toBe(true));
    await delay(50);
    heard.paused = false;
    heard.call.resume();
    await heard.done;
    expect([heard.events, heard.text]).toStrictEqual([[[413], ['end']], 'too big']);
    // A session that has been told to go away closes only when Node has let go of every stream.
    session.goaway();
    await until(() => expect(socket.destroyed).toBe(true));
  });

  it('tells that a reset with NO_ERROR cut a paused reply short', async () => {
    let cut;
    const { open } = await connect((stream) => {
      stream.respond();
      stream.write('one', () => stream.write('two', () => setImmediate(() => (cut = stream.destroy()))));
    });
    const heard = open({ paused: true });
    await until(() => expect(cut.destroyed).toBe(true));
    await delay(50);
    heard.paused = false;
    heard.call.resume();
    expect((await heard.done).events).toStrictEqual([[200], ['broken']]);
  });

  it('counts as not sent when its stream is refused, or lies past the last one of a GOAWAY', async () => {
    const streams = [];
    const { open, send, connection, socket } = await connect((stream, { refuse }) =>
      refuse ? stream.close(NGHTTP2_REFUSED_STREAM) : streams.push(stream),
    );
    const body = [Buffer.from('x')];
    const refused = await send({ body, headers: ['refuse', '1'] });
    const [kept, dropped] = [open({ body }), open({ body })];
    await until(() => expect(streams).toHaveLength(2));
    streams[0].session.goaway(0, streams[0].id);
    for (const { events, call } of [refused, await dropped.done]) {
      expect([events, call.mayHaveBeenSent]).toStrictEqual([[['stale']], false]);
    }
    expect(connection.hasRoom).toBe(false);
    answer(streams[0]);
    expect([(await kept.done).text, kept.call.mayHaveBeenSent]).toStrictEqual(['ok', true]);
    await until(() => expect(socket.destroyed).toBe(true));
  });
});

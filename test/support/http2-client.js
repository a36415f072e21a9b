// HTTP/2 clients: Node's own, and one that sends exactly the frames that it is given.
import { connect, constants } from 'node:http2';
import net from 'node:net';
import { join } from 'node:path';
import { certificates } from './certificates.js';
import { onCleanup } from './cleanup.js';
import { launch, MAIN, tempFolder } from './gateway.js';
import { LOOPBACK, until } from './net.js';
import { reservePort } from './ports.js';

export const HTTP2 = { 'server.http2.enabled': true };

/** A gateway with HTTP/2 and TLS on, and these routes. `certificates().ca` has issued its certificate. */
export async function startSecureGateway(routes) {
  const { cert, key } = certificates().server;
  const port = await reservePort();
  const config = {
    ...HTTP2,
    server: { port, address: LOOPBACK, ssl: { certificate: 'cert.pem', certificatePrivateKey: 'key.pem' } },
    shenyu: { 'netty.http.workerCount': 1, httpclient: { strategy: 'netty', keepAlive: true } },
    yugate: { 'routes.file': 'routes.yml', forwardedHeaders: true },
  };
  const dir = tempFolder({ 'application.yml': config, 'routes.yml': { routes }, 'cert.pem': cert, 'key.pem': key });
  const program = launch(process.execPath, [MAIN, '--config', join(dir, 'application.yml')]);
  await until(() => expect(program.output()).toMatch(/listening on/), 90_000);
  return { ...program, port, url: `https://${LOOPBACK}:${port}` };
}

/** The name of an error code, such as `CANCEL`. */
const CODES =
  'NO_ERROR PROTOCOL_ERROR INTERNAL_ERROR FLOW_CONTROL_ERROR SETTINGS_TIMEOUT STREAM_CLOSED FRAME_SIZE_ERROR'
    .concat(' REFUSED_STREAM CANCEL COMPRESSION_ERROR CONNECT_ERROR ENHANCE_YOUR_CALM INADEQUATE_SECURITY')
    .concat(' HTTP_1_1_REQUIRED')
    .split(' ');

/** Resolves when the stream has closed, with all that came on it. `code` is `NO_ERROR` unless it was reset. */
function outcomeOf(stream) {
  const result = { interim: [] };
  const chunks = [];
  stream.on('headers', (headers) => result.interim.push(headers));
  stream.on('response', (headers, flags) => {
    const isHeadersOnly = (flags & constants.NGHTTP2_FLAG_END_STREAM) !== 0;
    Object.assign(result, { headers, status: headers[':status'], isHeadersOnly });
  });
  stream.on('trailers', (trailers) => (result.trailers = trailers));
  stream.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
  return new Promise((resolve) =>
    stream.on('close', () => {
      const body = Buffer.concat(chunks);
      resolve({ ...result, body, text: body.toString(), code: CODES[stream.rstCode] });
    }),
  );
}

/** One connection, until the test ends; over TLS if `options` has a `ca`. */
export function http2Client(port, options = {}) {
  const session = connect(`${options.ca ? 'https' : 'http'}://${LOOPBACK}:${port}`, options);
  const goaways = [];
  session.on('error', () => {}).on('goaway', (code, lastStreamId) => goaways.push([CODES[code], lastStreamId]));
  onCleanup(() => session.destroy());
  /** Begins a POST and leaves its body to the caller. */
  const open = (path, headers, streamOptions) => {
    const stream = session.request({ ':method': 'POST', ':path': path, ...headers }, streamOptions);
    return { stream, outcome: outcomeOf(stream) };
  };
  const call = (path, { headers, body } = {}) => {
    const endStream = body === undefined;
    const { stream, outcome } = open(path, { ...(endStream && { ':method': 'GET' }), ...headers }, { endStream });
    if (!endStream) stream.end(body);
    return outcome;
  };
  return { session, goaways, open, call };
}

const TYPES = 'DATA HEADERS PRIORITY RST_STREAM SETTINGS PUSH_PROMISE PING GOAWAY WINDOW_UPDATE CONTINUATION'.split(
  ' ',
);
const END_STREAM = 1;
const END_HEADERS = 4;

function uint32(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function frame(type, flags, id, payload = Buffer.alloc(0)) {
  return Buffer.concat([
    uint32(payload.length).subarray(1),
    Buffer.of(TYPES.indexOf(type), flags),
    uint32(id),
    payload,
  ]);
}

/** HPACK's plain form of a text of under 127 bytes. */
const literal = (text) => Buffer.concat([Buffer.of(text.length), Buffer.from(text, 'latin1')]);

export const frames = {
  preface: Buffer.concat([Buffer.from('PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n'), frame('SETTINGS', 0, 0)]),
  /** `fields` replace or follow those of `GET /`; an array repeats its name, and undefined leaves it out. */
  headers(id, fields = {}, { end = true, whole = true } = {}) {
    const all = { ':method': 'GET', ':scheme': 'http', ':authority': 'x', ':path': '/', ...fields };
    const block = Object.entries(all).flatMap(([name, values = []]) =>
      [values].flat().flatMap((value) => [Buffer.of(0), literal(name), literal(value)]),
    );
    return frame('HEADERS', (whole ? END_HEADERS : 0) | (end ? END_STREAM : 0), id, Buffer.concat(block));
  },
  post: (id, fields) => frames.headers(id, { ':method': 'POST', ...fields }, { end: false }),
  data: (id, text, { end = false } = {}) => frame('DATA', end ? END_STREAM : 0, id, Buffer.from(text)),
  reset: (id, code) => frame('RST_STREAM', 0, id, uint32(CODES.indexOf(code))),
  windowUpdate: (id, bytes) => frame('WINDOW_UPDATE', 0, id, uint32(bytes)),
};

function parseFrame(bytes) {
  const [type, flags, id, payload] = [TYPES[bytes[3]], bytes[4], bytes.readUInt32BE(5), bytes.subarray(9)];
  if (type === 'RST_STREAM') return { type, id, code: CODES[payload.readUInt32BE(0)] };
  if (type === 'GOAWAY') return { type, id, lastId: payload.readUInt32BE(0), code: CODES[payload.readUInt32BE(4)] };
  return { type, id, payload, ends: (type === 'DATA' || type === 'HEADERS') && (flags & END_STREAM) !== 0 };
}

/** A bare connection that has sent `first`. It answers nothing by itself, and `received` holds the frames that came. */
export function frameClient(port, first = frames.preface) {
  const socket = net.connect({ host: LOOPBACK, port, noDelay: true });
  const received = [];
  const all = (type, id) => received.filter((it) => it.type === type && (id === undefined || it.id === id));
  const client = {
    socket,
    received,
    closed: false,
    all,
    send: (...parts) => socket.write(Buffer.concat(parts)),
    /** Waits for the first frame of a type, on one stream or any. */
    first: (type, id) => until(() => (expect(all(type, id)).not.toHaveLength(0), all(type, id)[0])),
    /** Waits for the end of a response, and gives its body. */
    async text(id) {
      await until(() => expect(received).toContainEqual(expect.objectContaining({ id, ends: true })));
      return Buffer.concat(all('DATA', id).map(({ payload }) => payload)).toString();
    },
  };
  let unread = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= 9 && unread.length >= 9 + unread.readUIntBE(0, 3)) {
      const size = 9 + unread.readUIntBE(0, 3);
      received.push(parseFrame(unread.subarray(0, size)));
      unread = unread.subarray(size);
    }
  });
  socket.on('error', () => {}).on('close', () => (client.closed = true));
  socket.write(first);
  onCleanup(() => socket.destroy());
  return client;
}

import http from 'node:http';
import { Duplex } from 'node:stream';
import fc from 'fast-check';
import { MalformedReply } from './response-head.js';
import { MAX_CHUNK_LINE_BYTES, MAX_INTERIM_REPLIES, ResponseParser } from './response-parser.js';

const LIMIT = 1000;
const HEAD = 'HTTP/1.1 200 OK\r\n';
const OK = `${HEAD}content-length: 2\r\n\r\nok`;
const CHUNKED = `${HEAD}transfer-encoding: chunked\r\n\r\n`;
const HINTS = 'HTTP/1.1 103 Hints\r\nlink: </a>\r\n\r\n';

/** What the parser makes of these pieces, when a close follows them. */
function parse(pieces: string[], method = 'GET') {
  const reply = { interims: [], body: '', trailers: [] };
  let left = '';
  const parser = new ResponseParser(
    {
      onInterim: ({ status, headers }) => reply.interims.push({ status, headers }),
      onHead: ({ status, statusText, headers }) => Object.assign(reply, { status, statusText, headers }),
      onBody: (bytes, start, end) => (reply.body += bytes.toString('latin1', start, end)),
    },
    LIMIT,
  );
  parser.expect(method);
  try {
    for (const piece of pieces) left += piece.slice(parser.feed(Buffer.from(piece, 'latin1')));
  } catch (error) {
    if (!(error instanceof MalformedReply)) throw error;
    return { fault: error.message };
  }
  if (!parser.isComplete && !parser.endsAtClose) return { fault: 'cut short' };
  return { reply: { ...reply, trailers: parser.trailers ?? [] }, left, isInDoubt: parser.isInDoubt };
}

/** Parses the text whole, cut in two at every byte, and a byte at a time. All must give the same. */
function parseEveryWay(text: string, method?: string) {
  const whole = parse([text], method);
  // Of two faults in one line, which is met first depends on the cut.
  const gist = (result) => (result.fault ? 'refused' : JSON.stringify(result));
  const cuts = Array.from(text, (_, at) => [text.slice(0, at), text.slice(at)]);
  const results = new Set([[text], [...text], ...cuts].map((pieces) => gist(parse(pieces, method))));
  expect([...results]).toEqual([gist(whole)]);
  return whole;
}

/** What Node's own client makes of the text. Undefined if it refuses it. */
function askNode(text: string, method: string) {
  return new Promise((resolve) => {
    const socket = new Duplex({ read() {}, write: (_chunk, _encoding, done) => done() });
    const interims = [];
    const request = http.request({ method, createConnection: () => socket });
    let response;
    let body = '';
    request.on('information', ({ statusCode, rawHeaders }) =>
      interims.push({ status: statusCode, headers: rawHeaders }),
    );
    request.on('response', (incoming) => {
      response = incoming.on('error', () => {});
      response.on('data', (chunk) => (body += chunk.toString('latin1')));
    });
    const settle = () => {
      if (!response?.complete) return resolve(undefined);
      const { statusCode: status, statusMessage: statusText, rawHeaders: headers, rawTrailers: trailers } = response;
      resolve({ interims, status, statusText, headers, body, trailers });
    };
    request.on('error', () => {}).on('close', () => setImmediate(settle));
    request.end(() => {
      socket.push(Buffer.from(text, 'latin1'));
      setImmediate(() => socket.push(null));
    });
  });
}

describe('ResponseParser', () => {
  const length = ['content-length', '2'];
  const chunked = ['transfer-encoding', 'chunked'];

  it.each([
    ['bare line feeds', OK.replaceAll('\r', ''), { headers: length, body: 'ok' }],
    ['bare line feeds before a body with an empty line', 'HTTP/1.1 200 OK\n\na\r\n\r\nb', { body: 'a\r\n\r\nb' }],
    ['bare line feeds among chunks', `${CHUNKED}2\nok\n0\n\n`, { body: 'ok' }],
    ['space after a chunk size', `${CHUNKED}2 \t\r\nok\r\n0\r\n\r\n`, { body: 'ok' }],
    [
      'a length beside chunks',
      `${HEAD}content-length: 1\r\n${CHUNKED.slice(HEAD.length)}2\r\nok\r\n0\r\n\r\n`,
      { headers: chunked, body: 'ok' },
    ],
    ['chunks in HTTP/1.0', `${CHUNKED.replace('1.1', '1.0')}2\r\nok\r\n0\r\n\r\n`, { body: 'ok' }],
    ['a folded header', `${HEAD}a: b \r\n\t c\r\n \r\nd:\r\n e\r\n\r\n`, { headers: ['a', 'b c', 'd', 'e'] }],
    ['a folded length', `${HEAD}content-length:\r\n 2\r\n\r\nok`, { headers: length, body: 'ok' }],
    ['space before a colon', `${HEAD}content-length \t: 2\r\n\r\nok`, { headers: length, body: 'ok' }],
    ['one length three times', `${HEAD}content-length: 2, 2\r\nContent-Length: 2\r\n\r\nok`, { headers: length }],
    ['an empty line before the head', `\r\n${OK}`, { body: 'ok' }],
    ['a 204 with a length', 'HTTP/1.1 204 \r\ncontent-length: 2\r\n\r\n', { status: 204 }],
    ['a 304 with chunks', CHUNKED.replace('200', '304'), { status: 304 }],
    [
      'a 100 with a length',
      `HTTP/1.1 100 \r\ncontent-length: 2\r\n\r\n${OK}`,
      { interims: [{ status: 100, headers: [] }] },
    ],
    ['a length among the trailers', `${CHUNKED}0\r\ncontent-length: 2\r\na: b\r\n\r\n`, { trailers: ['a', 'b'] }],
  ])('repairs %s, and is left in doubt', (_title, text, reply) => {
    expect(parseEveryWay(text)).toMatchObject({ reply, left: '', isInDoubt: true });
  });

  it.each([
    ['no reason phrase', 'HTTP/1.1 200\r\n\r\n', { status: 200, statusText: '' }],
    ['a tab after chunked', `${HEAD}transfer-encoding: Chunked\t\r\n\r\n1\r\na\r\n0\r\n\r\n`, { body: 'a' }],
    ['a value that ends in the byte 0xA0', `${HEAD}a: \xc3\xa0\r\n\r\n`, { headers: ['a', '\xc3\xa0'] }],
    ['a 304 with a length', 'HTTP/1.1 304 \r\ncontent-length: 9\r\n\r\n', { body: '' }],
    ['the most interim replies', HINTS.repeat(MAX_INTERIM_REPLIES) + OK, { body: 'ok' }],
    ['the longest head', `${`${HEAD}a: `.padEnd(LIMIT - 4, 'a')}\r\n\r\n`, { status: 200 }],
  ])('takes %s', (_title, text, reply) => {
    expect(parseEveryWay(text)).toMatchObject({ reply, left: '', isInDoubt: false });
  });

  it.each([
    ['another protocol, before any line ends', 'SSH-2.0', /status line/],
    ['another version', 'HTTP/2.0 200 OK\r\n\r\n', /status line/],
    ['a status of four digits', 'HTTP/1.1 2000\r\n\r\n', /status line/],
    ['a fold with nothing before it', `${HEAD} a: b\r\n\r\n`, /header line/],
    ['a line with no colon', `${HEAD}a\r\n\r\n`, /header line/],
    ['a bare carriage return', `${HEAD}a: b\rcontent-length: 0\r\n\r\n`, /header line/],
    ['a NUL', `${HEAD}a: \0\r\n\r\n`, /header line/],
    ...['', '-1', '+1', '0x1', '1e3', '1 1', '1,', '9007199254740992'].map((value) => [
      `a length of "${value}"`,
      `${HEAD}content-length: ${value}\r\n\r\n`,
      /invalid Content-Length/,
    ]),
    ['two lengths', `${HEAD}content-length: 1, 2\r\n\r\n`, /different lengths/],
    ...['gzip', 'gzip, chunked', 'identity', '', 'chunked\r\ntransfer-encoding: chunked'].map((value) => [
      `the coding ${JSON.stringify(value)}`,
      `${HEAD}transfer-encoding: ${value}\r\n\r\n`,
      /transfer coding/,
    ]),
    ...['', ' 1', '-1', '0x1', '1 1', '1;\0', '20000000000000'].map((size) => [
      `a chunk size of ${JSON.stringify(size)}`,
      `${CHUNKED}${size}\r\n`,
      /invalid chunk size/,
    ]),
    ['a chunk past its size', `${CHUNKED}1\r\nab\n`, /longer than its size/],
    ['a chunk far past its size', `${CHUNKED}1\r\nabcd`, /longer than its size/],
    ['a head past the limit', `${`${HEAD}a: `.padEnd(LIMIT - 3, 'a')}\r\n\r\n`, /headers of over 1000/],
    ['endless empty lines', '\r\n'.repeat(LIMIT / 2 + 1), /headers of over 1000/],
    ['trailers past the limit', `${CHUNKED}0\r\n${'a: b\r\n'.repeat(LIMIT / 5)}`, /trailers of over 1000/],
    ['too many interim replies', HINTS.repeat(MAX_INTERIM_REPLIES + 1), /interim/],
  ])('refuses %s', (_title, text, fault) => {
    expect(parseEveryWay(text).fault).toMatch(fault);
  });

  it('refuses a chunk line past the limit, without waiting for its end', () => {
    const line = '1;'.padEnd(MAX_CHUNK_LINE_BYTES, 'a');
    expect(parse([CHUNKED, line]).fault).toBe('cut short');
    expect(parse([CHUNKED, line, 'a']).fault).toMatch(/chunk line/);
  });

  it('leaves the bytes that follow a reply', () => {
    expect(parseEveryWay(OK + OK).left).toBe(OK);
    expect(parseEveryWay(`${CHUNKED}1\r\na\r\n1\r\nb\r\n0\r\n\r\nmore`).left).toBe('more');
    expect(parseEveryWay(OK, 'HEAD').left).toBe('ok');
  });
});

describe("ResponseParser, against Node's client", () => {
  const textOf = (characters: string, maxLength: number, minLength = 0) =>
    fc.string({ unit: fc.constantFrom(...characters), minLength, maxLength });
  const field = fc.tuple(textOf('aB-_1!', 4, 1), textOf('a :,;"\t\xa0\xff', 6));
  const fields = fc
    .array(field, { maxLength: 3 })
    .map((all) => all.map(([name, value]) => `${name}:${value}\r\n`).join(''));
  const data = textOf('a0:\r\n\0\xff', 20, 1);
  const chunk = fc
    .tuple(data, fc.constantFrom('', '0'), fc.constantFrom('', ';a', ';a=b', ';a="b c"'))
    .map(([text, zero, extension]) => `${zero}${text.length.toString(16)}${extension}\r\n${text}\r\n`);
  const framed = fc.oneof(
    data.map((text) => [`Content-Length: ${text.length}\r\n`, text]),
    data.map((text) => ['', text]),
    fc
      .tuple(fc.array(chunk, { maxLength: 3 }), fields)
      .map(([chunks, trailers]) => ['Transfer-Encoding: chunked\r\n', `${chunks.join('')}0\r\n${trailers}\r\n`]),
  );
  const interim = fc
    .tuple(fc.constantFrom(100, 102, 103), fields)
    .map(([status, lines]) => `HTTP/1.1 ${status} X\r\n${lines}\r\n`);
  const exchanges = fc
    .record({
      method: fc.constantFrom('GET', 'GET', 'GET', 'HEAD'),
      interims: fc.array(interim, { maxLength: 2 }),
      status: fc.constantFrom(200, 206, 404, 599),
      reason: textOf('OK \xe9', 4),
      lines: fields,
      framed,
    })
    .map(({ method, interims, status, reason, lines, framed: [framing, body] }) => ({
      method,
      text: `${interims.join('')}HTTP/1.1 ${status} ${reason}\r\n${lines}${framing}\r\n${method === 'HEAD' ? '' : body}`,
    }));
  const inserted = fc.constantFrom(
    ...'\r\n \t:;,01fx\0',
    '',
    '\r\n',
    'Content-Length: 1\r\n',
    'Transfer-Encoding: chunked\r\n',
  );
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(2), inserted), { minLength: 1, maxLength: 2 });

  it('reads a well-formed reply as Node does, however it is cut', async () => {
    const property = fc.asyncProperty(exchanges, async ({ method, text }) => {
      expect(parseEveryWay(text, method)).toEqual({ reply: await askNode(text, method), left: '', isInDoubt: false });
    });
    await fc.assert(property, { seed: 13, numRuns: 200 });
  });

  it('finds the same status and body as Node in a damaged reply, or refuses it, or is in doubt', async () => {
    let compared = 0;
    const property = fc.asyncProperty(exchanges, edits, async ({ method, text }, changes) => {
      for (const [place, removed, insert] of changes) {
        const at = place % text.length;
        text = text.slice(0, at) + insert + text.slice(at + removed);
      }
      const { reply, isInDoubt } = parseEveryWay(text, method);
      if (!reply || isInDoubt) return;
      const oracle = await askNode(text, method);
      // Node also refuses some replies whose framing is beyond doubt, such as one with an odd chunk extension.
      if (!oracle) return;
      compared++;
      expect([reply.status, reply.body]).toEqual([oracle.status, oracle.body]);
    });
    await fc.assert(property, { seed: 13, numRuns: 600 });
    expect(compared).toBeGreaterThan(60);
  });
});

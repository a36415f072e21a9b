// Request bodies, Expect, and replies that come before the body has ended.
import {
  ALL_BYTES,
  any,
  BIG,
  body,
  chunk,
  CHUNKED,
  chunks,
  close,
  CLOSE,
  drip,
  echo,
  filler,
  forwarded,
  get,
  got,
  halfClose,
  HUGE,
  LAST,
  length,
  ok,
  pause,
  peerClosed,
  peerGot,
  post,
  readOn,
  refused,
  refusedAndClosed,
  replies,
  req,
  req10,
  res,
  reset,
  says,
  stopReading,
  utf8,
  written,
} from '../kit.js';

const one = (name, rule, bytes, expect) => ({ name, rule, client: [bytes].flat(), expect });
const chunked = (text, fields = []) => req('POST /a', [CHUNKED, ...fields], text);
const arrives = (text) => forwarded({ body: text });
const framing = (name, rule, fields, text, ...also) =>
  one(name, rule, req('POST /a', fields, text), [refusedAndClosed(400, 501), ...also]);
const badChunks = (name, text) =>
  one(name, '9112 7.1', chunked(text), [refusedAndClosed(400, 413), { replies: [], requests: [], closed: true }]);
const EXPECT = 'Expect: 100-continue';
const TOO_LARGE = res('413 Content Too Large', ['Content-Length: 2'], 'no');
const TOO_LARGE_CLOSE = res('413 Content Too Large', ['Content-Length: 2', CLOSE], 'no');
const EARLY = { status: 413, body: 'no' };
const DISPOSITION = `attachment; filename="${utf8('é€')}"`;

export default [
  one('every byte value', '9112 6', post('/a', ALL_BYTES), arrives(ALL_BYTES)),
  one(
    'a length is kept',
    'practice',
    post('/a', filler(200_000)),
    forwarded({ body: filler(200_000), framing: 'length' }),
  ),
  one(
    'a length of 0 is kept on POST',
    '9110 8.6 should',
    post('/a', ''),
    forwarded({ headers: { 'content-length': '0' } }),
  ),
  one(
    'a length with leading zeros and a trailing blank',
    '9110 8.6',
    req('POST /a', ['Content-Length: 003 '], 'abc'),
    arrives('abc'),
  ),
  one(
    'a body in late pieces',
    '9112 6',
    [req('POST /a', ['Content-Length: 6']), pause(), 'abc', pause(), 'def'],
    arrives('abcdef'),
  ),
  one(
    'a body that reads like a request',
    '9112 6.3 must',
    post('/a', 'GET /b HTTP/1.1\r\nHost: a\r\n\r\n'),
    forwarded({ target: '/a' }),
  ),
  one(
    'Content-Disposition with UTF-8 after a length',
    '9110 5.5',
    post('/a', 'x', [`Content-Disposition: ${DISPOSITION}`]),
    forwarded({ headers: { 'content-disposition': DISPOSITION } }),
  ),
  one(
    'bytes over 127 in the head of a chunked request',
    '9110 5.5',
    chunked(chunks('x'), [`X-A: ${utf8('é')}`]),
    forwarded({ headers: { 'x-a': utf8('é') } }),
  ),
  ...['GET', 'DELETE', 'OPTIONS'].flatMap((method) => [
    one(
      `${method} with a length`,
      '9112 6',
      req(`${method} /a`, ['Content-Length: 3'], 'abc'),
      forwarded({ method, body: 'abc' }),
    ),
    one(
      `${method} with chunks`,
      '9112 6',
      req(`${method} /a`, [CHUNKED], chunks('abc')),
      forwarded({ method, body: 'abc' }),
    ),
  ]),
  one('HTTP/1.0 with a length', '9112 6', req10('POST /a', ['Content-Length: 3'], 'abc'), arrives('abc')),
  one('chunks a byte at a time', '9112 7.1 must', drip(chunked(chunks('abcdef', 4))), arrives('abcdef')),
  one('only the last chunk', '9112 7.1 must', chunked(LAST), arrives('')),
  one('3000 chunks of one byte', '9112 7.1 must', chunked(chunks(filler(3000), 1)), arrives(filler(3000))),
  one('1 MiB in chunks', '9112 7.1 must', chunked(chunks(BIG, 10_000)), arrives(BIG)),
  one(
    'sizes in capitals and with leading zeros',
    '9112 7.1 must',
    chunked('00A\r\n0123456789\r\n000\r\n\r\n'),
    arrives('0123456789'),
  ),
  one('chunk extensions', '9112 7.1.1 must', chunked('3;a=b;c="d e"\r\nabc\r\n0;f\r\n\r\n'), arrives('abc')),
  one(
    'Chunked in another case',
    '9112 7 must',
    req('POST /a', ['Transfer-Encoding: Chunked'], chunks('abc')),
    arrives('abc'),
  ),
  one(
    'a trailer does not become a header',
    '9112 7.1.2 must',
    chunked(`${chunk('abc')}0\r\nX-T: 1\r\n\r\n`),
    forwarded({ body: 'abc', headers: { 'x-t': null }, trailers: { 'x-t': any('1', null) } }),
  ),
  framing('a length and chunks', '9112 6.1 must', ['Content-Length: 3', CHUNKED], chunks('abc'), {
    ...arrives('abc'),
    closed: true,
  }),
  framing('two different lengths', '9112 6.3 must', ['Content-Length: 3', 'Content-Length: 4'], 'abcd'),
  framing('the same length twice', '9110 8.6', ['Content-Length: 3', 'Content-Length: 3'], 'abc', arrives('abc')),
  ...['-3', '+3', '0x3', '3a', ''].map((value) =>
    framing(`a length of "${value}"`, '9112 6.3 must', [`Content-Length: ${value}`], 'abc'),
  ),
  one(
    'a length past 64 bits',
    '9110 8.6 must',
    req('POST /a', ['Content-Length: 18446744073709551619'], 'abc'),
    refusedAndClosed(400, 413),
  ),
  ...['identity', 'chunked, gzip', 'chunked, chunked'].map((value) =>
    framing(`a coding of "${value}"`, '9112 6.3 must', [`Transfer-Encoding: ${value}`], chunks('abc')),
  ),
  framing(
    'a coding before chunked is not lost',
    '9112 6.1',
    ['Transfer-Encoding: gzip, chunked'],
    chunks('abc'),
    forwarded({ headers: { 'transfer-encoding': /gzip/ } }),
  ),
  one('chunks in HTTP/1.0', '9112 6.1 must', req10('POST /a', [CHUNKED], chunks('abc')), refusedAndClosed(400)),
  badChunks('a chunk size that is no number', `x\r\nabc\r\n${LAST}`),
  badChunks('a chunk longer than its size', `2\r\nabc\r\n${LAST}`),
  badChunks('a chunk size past 64 bits', `10000000000000003\r\nabc\r\n${LAST}`),
  {
    name: 'a length streams',
    rule: 'practice',
    client: [req('POST /a', ['Content-Length: 8'], 'HALF'), peerGot('HALF'), 'REST'],
    expect: arrives('HALFREST'),
  },
  {
    name: 'chunks stream',
    rule: 'practice',
    client: [chunked(chunk('HALF')), peerGot('HALF'), chunks('REST')],
    expect: arrives('HALFREST'),
  },
  {
    name: 'the head goes upstream before the first byte of the body',
    rule: 'practice',
    client: [chunked(''), peerGot('POST /a'), chunks('abc')],
    expect: arrives('abc'),
  },
  {
    name: 'an upstream that reads late gets all of it',
    rule: 'practice',
    client: [post('/a', HUGE)],
    upstream: [[stopReading, pause(300), readOn, body, echo]],
    expect: arrives(HUGE),
  },
  ...Object.entries({ close, reset }).flatMap(([how, leave]) => [
    {
      name: `a ${how} inside chunks leaves them unfinished`,
      rule: '9112 8',
      client: [chunked(chunk('HALF')), peerGot('HALF'), leave, peerClosed],
      expect: { requests: [] },
    },
    {
      name: `a ${how} inside a length leaves it unfinished`,
      rule: '9112 8',
      client: [req('POST /a', ['Content-Length: 9'], 'HALF'), peerGot('HALF'), leave, peerClosed],
      expect: { requests: [] },
    },
  ]),
  {
    name: 'a half-close inside the body ends the exchange',
    rule: '9112 8',
    client: [chunked(chunk('HALF')), peerGot('HALF'), halfClose, peerClosed],
    expect: { requests: [], closed: true },
  },
  ...[EXPECT, 'expect: 100-Continue'].map((field) => ({
    name: `"${field}" gets a 100`,
    rule: '9110 10.1.1 must',
    client: [req('POST /a', ['Content-Length: 3', field]), got(' 100 '), 'abc'],
    upstream: [[body, echo]],
    expect: forwarded({ body: 'abc' }, { status: 200, interim: /^100/ }),
  })),
  one('Expect with chunks', '9110 10.1.1 must', [chunked('', [EXPECT]), got(' 100 '), chunks('abc')], arrives('abc')),
  one('Expect with the body sent at once', '9110 10.1.1', post('/a', 'abc', [EXPECT]), arrives('abc')),
  one('Expect with no body', '9110 10.1.1', get('/a', [EXPECT]), arrives('')),
  one(
    'Expect in HTTP/1.0 gets no 100',
    '9110 10.1.1 must',
    req10('POST /a', ['Content-Length: 3', EXPECT], 'abc'),
    forwarded({ body: 'abc' }, { status: 200, interim: '' }),
  ),
  one('an unknown expectation', '9110 10.1.1', post('/a', 'abc', ['Expect: other']), [refused(417), arrives('abc')]),
  {
    name: 'Expect and a dead upstream leave the connection in step',
    rule: '9110 10.1.1',
    route: { upstreams: ['dead'] },
    client: [req('POST /a', ['Content-Length: 3', EXPECT]), replies(1), 'abc', get('/b')],
    expect: [{ replies: [{ status: 502 }], closed: true }, { replies: [{ status: 502 }, { status: 502 }] }],
  },
  ...Object.entries({ 'a length': ['Content-Length: 3', 'abc'], chunks: [CHUNKED, chunks('abc')] }).map(
    ([name, [field, text]]) => ({
      name: `an unused body with ${name} is skipped`,
      rule: '9112 9.3 must',
      route: { upstreams: ['dead'] },
      client: [req('POST /a', [field]), pause(), text + get('/b')],
      expect: [{ replies: [{ status: 502 }], closed: true }, { replies: [{ status: 502 }, { status: 502 }] }],
    }),
  ),
  {
    name: 'an early reply reaches a client that waits',
    rule: '9112 9.5',
    client: [req('POST /a', ['Content-Length: 9'], 'HALF')],
    upstream: [[got('HALF'), TOO_LARGE]],
    expect: { replies: [EARLY] },
  },
  {
    name: 'after an early reply the next request is not taken for body',
    rule: '9112 9.3 must',
    client: [req('POST /a', ['Content-Length: 8'], 'HALF'), replies(1), 'REST', get('/b')],
    upstream: [[got('HALF'), TOO_LARGE]],
    expect: [{ replies: [EARLY, says('/b')] }, { replies: [EARLY], closed: true }],
  },
  {
    name: 'an early reply from an upstream that stops reading',
    rule: '9112 9.5 should',
    client: [post('/a', HUGE)],
    upstream: [[stopReading, TOO_LARGE_CLOSE]],
    expect: { replies: [EARLY] },
  },
  {
    name: 'an early reply from an upstream that then closes',
    rule: '9112 9.5 should',
    // Whether the gateway's write or its read meets the close first is a race. A gateway that reads after a failed write always passes.
    client: Array.from({ length: 40 }, (_, i) => [post('/a', BIG), replies(i + 1)]).flat(),
    upstream: { '/a': [TOO_LARGE_CLOSE, close] },
    expect: [{ replies: Array(40).fill(EARLY) }, { replies: [EARLY], closed: true }],
  },
  ...Object.entries({ 'keep-alive': [], close: [CLOSE] }).map(([name, fields]) => ({
    name: `an early reply reaches a ${name} client that writes all before it reads`,
    rule: '9112 9.6',
    client: [stopReading, post('/a', HUGE, fields), written, readOn],
    upstream: [[stopReading, TOO_LARGE]],
    expect: { replies: [EARLY], clientError: null },
  })),
  {
    name: 'a reply streams while the body does',
    rule: '9110 7.5',
    client: [chunked(chunk('ONE')), got('UNO'), chunk('TWO'), got('DOS'), LAST],
    upstream: [[got('ONE'), res('200 OK', [CHUNKED], chunk('UNO')), got('TWO'), chunk('DOS'), body, LAST]],
    expect: forwarded({ body: 'ONETWO' }, says('UNODOS')),
  },
  {
    name: 'an unasked 100 in the middle of a body',
    rule: '9110 15.2 must',
    client: [req('POST /a', [length('HALFREST')], 'HALF'), peerGot('HALF'), pause(), 'REST'],
    upstream: [[res('100 Continue'), body, ok('x')]],
    expect: forwarded({ body: 'HALFREST' }, says('x')),
  },
];

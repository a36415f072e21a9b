// Request lines and fields.
import {
  any,
  bare,
  drip,
  forwarded,
  get,
  refused,
  refusedAndClosed,
  replies,
  req,
  req10,
  ROUTE,
  says,
  utf8,
} from '../kit.js';

const one = (name, rule, bytes, expect) => ({ name, rule, client: [bytes], expect });
const target = (name, rule, sent, arrives = sent) => one(name, rule, get(sent), forwarded({ target: arrives }));
const fields = (name, rule, sent, headers) => one(name, rule, get('/a', sent), forwarded({ headers }));
const many = Array.from({ length: 600 }, (_, i) => `h${i}: v`);

export default [
  one('a plain GET', 'practice', get(), forwarded({ method: 'GET', target: '/a', framing: 'none' }, says('/a'))),
  one(
    'a head that comes a byte at a time',
    '9112 2.2 must',
    drip(get('/a?b', ['X-A: one two'])),
    forwarded({ target: '/a?b', headers: { 'x-a': 'one two' } }),
  ),
  one('an empty line before the request line', '9112 2.2 should', `\r\n${get()}`, forwarded({ target: '/a' })),
  ...['DELETE', 'OPTIONS', 'POST', 'PUT', 'PATCH', 'PROPFIND', 'PURGE', 'QUERY'].map((method) =>
    one(
      `${method} with no body`,
      '9110 9.1',
      req(`${method} /a`),
      forwarded({ method, body: '', headers: { 'transfer-encoding': null } }),
    ),
  ),
  one('a registered method that is rare', '9110 9.1 should', req('VERSION-CONTROL /a'), [
    forwarded({ method: 'VERSION-CONTROL' }),
    refused(405, 501),
  ]),
  one('a private method', '9110 9.1 should', req('BAN /a'), [forwarded({ method: 'BAN' }), refused(405, 501)]),
  one('a lower-case method is not GET', '9110 9.1', req('get /a'), [
    forwarded({ method: 'get' }),
    refused(400, 405, 501),
  ]),
  one('CONNECT opens no tunnel', '9110 9.3.6', req('CONNECT gw.test:80'), refused(400, 405, 501)),
  one('OPTIONS *', '9112 3.2.4', req('OPTIONS *'), [forwarded({ target: '*' }), refused(200, 204, 404, 405, 501)]),
  one('GET * is refused', '9112 3.2.4', req('GET *'), refused(400)),
  one('a target with no slash', '9112 3.2', req('GET a'), refused(400)),
  one('a space in the target', '9112 3.2 should', req('GET /a b'), refused(400, 301)),
  one('a control byte in the target', '9112 3.2 should', req('GET /a\x02'), refused(400)),
  one('half an escape', '3986 2.1', get('/a%1'), [refused(400), forwarded({ target: '/a%1' })]),
  one('a fragment is not forwarded', '9112 3.2.1', get('/a#b'), [
    refused(400),
    forwarded({ target: any('/a', '/a%23b') }),
  ]),
  one('raw UTF-8 in the target', '9112 3.2', get(utf8('/é?é')), [
    refused(400),
    forwarded({ target: any(utf8('/é?é'), '/%C3%A9?%C3%A9') }),
  ]),
  target('escapes are kept', '9110 7.7 must', '/a%2Fb%20c%25%3F%C3%A9'),
  target('the query is kept', '9110 7.7 must', '/a?b=%41&b=c+d&&e=/../?f[]={|}'),
  target('an empty query is kept', '9110 7.7 must', '/a?'),
  target('path parameters and sub-delimiters are kept', '9110 7.7 must', "/a;v=1/b,c:d@e!$&'()*+="),
  target('a trailing slash is kept', '9110 7.7 must', '/a/'),
  target('dot segments', '9110 4.2.3', '/a/b/..?c', any('/a/b/..?c', '/a/?c')),
  target('absolute form', '9112 3.2.2 must', 'http://gw.test/a?b', '/a?b'),
  target('absolute form with a port and no path', '9112 3.2.2 must', 'http://gw.test:8080', '/'),
  target('absolute form with only a query', '9112 3.2.2 must', 'http://gw.test?b', '/?b'),
  target('absolute form with an IPv6 host', '9112 3.2.2 must', 'HTTP://[::1]:80/a', '/a'),
  target('a target of 4000 bytes', '9112 3', `/${'a'.repeat(3999)}`),
  one('a target of 70000 bytes', '9112 3 must', get(`/${'a'.repeat(70_000)}`), refusedAndClosed(414)),
  one('a field of 70000 bytes', '9110 5.4 must', get('/a', [`X-A: ${'a'.repeat(70_000)}`]), refusedAndClosed(400, 431)),
  one('HTTP/1.0 needs no Host', '9112 3.2', bare('GET /a HTTP/1.0'), {
    ...forwarded({ headers: { host: /./ } }, says('/a')),
    closed: true,
  }),
  one(
    "HTTP/1.0 goes upstream as the gateway's own version",
    '9112 2.3 must',
    req10('GET /a'),
    forwarded({ version: '1.1' }),
  ),
  one(
    'HTTP/1.2 is served as 1.1',
    '9110 2.5 should',
    bare('GET /a HTTP/1.2', ['Host: gw.test']),
    forwarded({ version: '1.1' }),
  ),
  one('HTTP/2.0 in a text request line', '9110 15.6.6', bare('GET /a HTTP/2.0', ['Host: gw.test']), [
    refused(400, 505),
    forwarded({ version: '1.1' }),
  ]),
  one(
    'another protocol in the request line',
    '9112 3 should',
    bare('GET /a RTSP/1.0', ['Host: gw.test']),
    refused(400, 505),
  ),
  one('no Host', '9112 3.2 must', bare('GET /a HTTP/1.1'), refused(400)),
  one('two Hosts', '9112 3.2 must', get('/a', ['Host: other.test']), refused(400)),
  ...['a b', 'a/b'].map((host) =>
    one(`an invalid Host (${host})`, '9112 3.2 must', bare('GET /a HTTP/1.1', [`Host: ${host}`]), refused(400)),
  ),
  ...['GW.test.:88', '[::1]:80'].map((host) =>
    one(`a valid Host (${host})`, '9110 7.2', bare('GET /a HTTP/1.1', [`Host: ${host}`]), forwarded({})),
  ),
  fields('repeated fields keep their order', '9110 5.3 must', ['X-A: 1', 'X-B: 2', 'x-a: 3'], {
    'x-a': '1, 3',
    'x-b': '2',
  }),
  fields('repeated cookies', '9110 5.3', ['Cookie: a=1', 'Cookie: b=2'], { cookie: any('a=1, b=2', 'a=1; b=2') }),
  fields('an empty value', '9110 5.5', ['X-A:', 'X-B: 1'], { 'x-a': '', 'x-b': '1' }),
  fields('inner blanks are kept', '9110 5.5', ['X-A: \t a\t b  '], { 'x-a': 'a\t b' }),
  fields('bytes over 127 in values', '9110 5.5', [`X-A: ${utf8('é€')}\xff`], { 'x-a': `${utf8('é€')}\xff` }),
  fields('names that are special to JavaScript', '9110 5.1 must', ['constructor: 1', 'toString: 2', 'valueOf: 3'], {
    constructor: '1',
    tostring: '2',
    valueof: '3',
  }),
  fields('600 fields', '9110 5.1 must', many, { h0: 'v', h599: 'v' }),
  fields(
    'conditions and ranges pass',
    '9110 5.1 must',
    ['Range: bytes=1-', 'If-None-Match: "a"', 'Authorization: x y'],
    { range: 'bytes=1-', 'if-none-match': '"a"', authorization: 'x y' },
  ),
  fields('no field is invented', 'practice', [], {
    accept: null,
    'accept-encoding': null,
    'user-agent': null,
    'content-type': null,
    'content-length': null,
  }),
  fields(
    'fields named by Connection stop',
    '9110 7.6.1 must',
    ['Connection: X-A', 'Connection: keep-alive ,x-b', 'X-A: 1', 'X-B: 2', 'X-C: 3'],
    { 'x-a': null, 'x-b': null, 'x-c': '3' },
  ),
  fields('Keep-Alive and TE stop', '9110 7.6.1 should', ['Keep-Alive: timeout=5', 'TE: gzip'], {
    'keep-alive': null,
    te: null,
  }),
  fields('Proxy-Connection stops', '9110 7.6.1 should', ['Proxy-Connection: keep-alive'], { 'proxy-connection': null }),
  fields('an earlier Via is kept', '9110 7.6.3', ['Via: 1.1 edge'], { via: /^1\.1 edge/ }),
  one('a folded value', '9112 5.2 must', get('/a', ['X-A: 1', ' 2']), [
    refused(400),
    forwarded({ headers: { 'x-a': /^1 +2$/ } }),
  ]),
  one('a blank before the colon', '9112 5.1 must', get('/a', ['X-A : 1']), refused(400)),
  one(
    'a blank before the first field',
    '9112 2.2 must',
    `GET /a HTTP/1.1\r\n X-A: 1\r\nHost: gw.test\r\n${ROUTE}\r\n\r\n`,
    [refused(400), forwarded({ headers: { 'x-a': null } })],
  ),
  one('a line with no colon', '9112 2.2 should', get('/a', ['nonsense']), [
    refused(400),
    forwarded({ headers: { nonsense: null } }),
  ]),
  one('bare LF line ends', '9112 2.2', get('/a', ['X-A: 1']).replaceAll('\r', ''), [
    refused(400),
    forwarded({ headers: { 'x-a': '1' } }),
  ]),
  ...Object.entries({ 'a bare CR': '\r', NUL: '\0' }).map(([name, byte]) =>
    one(`${name} in a value`, '9110 5.5 must', get('/a', [`X-A: 1${byte}2`]), [
      refused(400),
      forwarded({ headers: { 'x-a': '1 2' } }),
    ]),
  ),
  {
    name: 'a refused HEAD has no body',
    rule: '9110 9.3.2 must',
    route: { upstreams: ['dead'] },
    client: [req('HEAD /a'), replies(1)],
    expect: refused(502),
  },
];

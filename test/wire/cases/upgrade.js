// Websocket tunnels, and offers of other protocols.
import {
  ALL_BYTES,
  any,
  BAD_GATEWAY,
  BIG,
  CHUNKED,
  chunks,
  close,
  closed,
  drip,
  echo,
  forwarded,
  get,
  got,
  halfClose,
  HUGE,
  ok,
  pause,
  peerGot,
  post,
  readOn,
  replies,
  req,
  req10,
  res,
  reset,
  says,
  stopReading,
} from '../kit.js';

const KEY = ['Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==', 'Sec-WebSocket-Version: 13'];
const OFFER = ['Connection: Upgrade', 'Upgrade: websocket', ...KEY];
const ACCEPT = 's3pPLMBiTxaQ9kYGzzhZRbK+xOo=';
const SWITCH = res('101 Switching Protocols', [
  'Connection: Upgrade',
  'Upgrade: websocket',
  `Sec-WebSocket-Accept: ${ACCEPT}`,
]);
const OPEN = [get('/a', OFFER), replies(1)];
const H2C = ['Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: AAMAAABkAAQAAP__'];
const ws = (name, rule, client, script, expect) => ({
  name,
  rule,
  route: { websocket: true },
  client,
  upstream: [script],
  expect,
});

export default [
  ws(
    'a handshake',
    '9110 7.8',
    OPEN,
    [SWITCH],
    forwarded(
      { headers: { upgrade: 'websocket', connection: /upgrade/i, 'sec-websocket-version': '13' } },
      { status: 101, headers: { upgrade: 'websocket', connection: /upgrade/i, 'sec-websocket-accept': ACCEPT } },
    ),
  ),
  ws(
    'a handshake as Firefox writes it',
    '9110 7.8',
    [get('/a', ['Connection: keep-alive, Upgrade', 'Upgrade: WebSocket', ...KEY])],
    [SWITCH],
    { replies: [{ status: 101 }] },
  ),
  ws('a handshake a byte at a time', '9110 7.8', [drip(get('/a', OFFER))], [drip(`${SWITCH}hi`)], {
    clientTunnel: 'hi',
  }),
  ws('a 100 before the 101', '9110 7.8', OPEN, [res('100 Continue') + SWITCH, 'hi'], { clientTunnel: 'hi' }),
  ws('every byte value both ways', '6455 5', [...OPEN, ALL_BYTES], [SWITCH, pause(), ALL_BYTES], {
    clientTunnel: ALL_BYTES,
    upstreamTunnel: ALL_BYTES,
  }),
  ws('bytes in the packet of the 101', '9110 7.8', OPEN, [`${SWITCH}early`], { clientTunnel: 'early' }),
  ws('bytes in the packet of the handshake', '9110 7.8', [`${get('/a', OFFER)}early`], [SWITCH], {
    upstreamTunnel: 'early',
  }),
  ws(
    'a late reader on each side',
    'practice',
    [...OPEN, stopReading, HUGE, pause(300), readOn],
    [SWITCH, stopReading, HUGE, pause(300), readOn],
    { clientTunnel: HUGE, upstreamTunnel: HUGE },
  ),
  ws("the upstream's last bytes come before its close", 'practice', OPEN, [SWITCH, BIG, close], {
    clientTunnel: BIG,
    closed: true,
  }),
  ws("the client's last bytes come before its close", 'practice', [...OPEN, BIG, halfClose], [SWITCH], {
    upstreamTunnel: BIG,
    upstreamClosed: true,
  }),
  ws(
    'a half-closed client gets the rest or a close',
    'practice',
    [...OPEN, halfClose],
    [SWITCH, closed, 'bye', close],
    { clientTunnel: any('bye', ''), closed: true },
  ),
  ws("the client's reset closes the upstream", 'practice', [...OPEN, reset], [SWITCH], { upstreamClosed: true }),
  ws("the upstream's reset closes the client", 'practice', OPEN, [SWITCH, peerGot(' 101 '), reset], { closed: true }),
  ws(
    'a client that leaves the handshake frees the upstream',
    'practice',
    [get('/a', OFFER), peerGot('GET'), close],
    [],
    { upstreamClosed: true },
  ),
  ws('a refusal is an ordinary reply', '9110 7.8', OPEN, [res('403 Forbidden', ['Content-Length: 2'], 'no')], {
    replies: [{ status: 403, body: 'no' }],
  }),
  ws('a large refusal in chunks', '9110 7.8', OPEN, [res('403 Forbidden', [CHUNKED], chunks(BIG, 9999))], {
    replies: [{ status: 403, body: BIG }],
  }),
  ws(
    'a refusal opens no tunnel',
    '9110 7.8 must',
    [...OPEN, get('/b', ['Connection: close'])],
    [ok('no')],
    [
      { replies: [says('no')], closed: true, heads: [{}] },
      { replies: [says('no'), says('/b')], closed: true },
    ],
  ),
  ws('a close instead of a 101', '9110 15.6.3', OPEN, [close], BAD_GATEWAY),
  ws(
    'a 101 to another protocol is not called a websocket',
    '9110 7.8 must',
    OPEN,
    [res('101 Switching Protocols', ['Connection: Upgrade', 'Upgrade: other'])],
    [BAD_GATEWAY, { replies: [{ headers: { upgrade: 'other' } }] }],
  ),
  ws(
    'Upgrade in HTTP/1.0 is ignored',
    '9110 7.8 must',
    [req10('GET /a', OFFER)],
    [ok('x')],
    [forwarded({ headers: { upgrade: null } }), { replies: [{ status: 400 }], requests: [] }],
  ),
  {
    name: 'a handshake on a used connection',
    rule: '9110 7.8',
    route: { websocket: true },
    client: [get('/b'), replies(1), get('/a', OFFER), replies(2), 'up'],
    upstream: { '/a': [SWITCH, got('up'), 'down'] },
    expect: { replies: [says('/b'), { status: 101 }], clientTunnel: 'down' },
  },
  {
    name: 'a pipelined handshake does not cost the reply before it',
    rule: '9112 9.3.2 must',
    route: { websocket: true },
    client: [get('/b') + get('/a', OFFER)],
    upstream: { '/a': [SWITCH] },
    expect: [{ replies: [says('/b'), { status: 101 }] }, { replies: [says('/b')], closed: true }],
  },
  {
    name: 'an h2c offer is an ordinary request',
    rule: '9110 7.8',
    client: [get('/a', H2C), replies(1), get('/b')],
    expect: { replies: [says('/a'), says('/b')], requests: [{ headers: { upgrade: null } }, {}] },
  },
  {
    name: 'an h2c offer keeps its body',
    rule: '9110 7.8',
    client: [post('/a', 'abc', H2C)],
    expect: forwarded({ body: 'abc' }),
  },
  {
    name: 'an h2c offer keeps a large, late body',
    rule: '9110 7.8',
    client: [req('POST /a', [CHUNKED, ...H2C]), pause(), chunks(BIG, 9999), replies(1), get('/b')],
    upstream: [[echo]],
    expect: { requests: [{ body: BIG }, {}], replies: [says('/a'), says('/b')] },
  },
  {
    name: 'a request pipelined behind an h2c offer',
    rule: '9112 9.3.2 must',
    client: [get('/a', H2C) + get('/b')],
    expect: [{ replies: [says('/a'), says('/b')] }, { replies: [says('/a')], closed: true }],
  },
  {
    name: 'a bad head after an h2c offer is answered',
    rule: '9112 2.2 should',
    client: [get('/a', H2C), replies(1), get('/b', ['X-A : 1', ...H2C])],
    expect: { replies: [says('/a'), { status: 400 }] },
  },
  {
    name: 'a bad chunk under an h2c offer',
    rule: '9112 7.1',
    client: [req('POST /a', [CHUNKED, ...H2C], 'x\r\n')],
    expect: { requests: [], closed: true },
  },
];

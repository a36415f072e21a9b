// The cases that Yugate does not pass. Those that fail every time are `it.failing`, so mending one turns its test red
// until its name is taken off the list. Those that fail only at times are skipped, each with its reason.

const FAILING = [
  'connection: a bad request does not cost the reply before it',
  'connection: a request after one with close is not served, but that one is',
  'connection: bytes past the length of an HTTP/1.0 body do not cost the reply',
  'connection: pipelined unsafe requests run one at a time',
  'reply: 103 is forwarded',
  'reply: HTTP/1.0 gets no chunks even with TE',
  'reply: a coding before chunked is not lost',
  'reply: a coding without chunked is not lost',
  'request: HTTP/1.2 is served as 1.1',
  'request: OPTIONS *',
  'request: a private method',
  'request: a registered method that is rare',
  'request: an empty query is kept',
  'request: an invalid Host (a b)',
  'request: an invalid Host (a/b)',
  'request: another protocol in the request line',
  'upgrade: Upgrade in HTTP/1.0 is ignored',
  'upgrade: a 101 to another protocol is not called a websocket',
  'upgrade: a bad chunk under an h2c offer',
  'upgrade: a bad head after an h2c offer is answered',
  'upgrade: a pipelined handshake does not cost the reply before it',
  'upgrade: a request pipelined behind an h2c offer',
  'upload: an early reply reaches a close client that writes all before it reads',
  'upload: the head goes upstream before the first byte of the body',
];

const UNSTEADY = {
  'connection: a broken pipelined reply does not cost the one before it': 'fails on Node 24 and later',
  'reply: a reset right behind the data is not the end of a body with no length':
    'loses a race between the data and the reset, at least on Node 20 and 22',
  'upload: an early reply from an upstream that then closes': 'loses a race between a write and a read',
};

const KNOWN = {
  netty: {
    failing: [...FAILING, 'pool: reused after 304 with a length', 'reply: a tab after chunked'],
    unsteady: UNSTEADY,
  },
  webClient: {
    failing: FAILING,
    unsteady: { ...UNSTEADY, 'reply: a tab after chunked': 'fails on Node 20' },
  },
};

/** Adds `fails` to each case, and the reason to `skip` it if there is one. */
export function markKnown(cases, strategy) {
  const { failing, unsteady } = KNOWN[strategy];
  const names = new Set(cases.map(({ name }) => name));
  const strays = [...failing, ...Object.keys(unsteady)].filter((name) => !names.has(name));
  if (strays.length > 0) throw new Error(`No case has the name: ${strays.join('; ')}`);
  return cases.map((one) => ({ ...one, fails: failing.includes(one.name), skip: unsteady[one.name] }));
}

import { problemsOf } from './problems.js';

const NO_ROUTES = { failing: new Map() };
const FUTURE = '2999-01-01T00:00:00.000Z';
const PAST = '2001-01-01T00:00:00.000Z';

const listed = (status, rejected = []) =>
  problemsOf(status, rejected, NO_ROUTES).map(({ severity, subject, kind }) => `${severity}: ${subject} is ${kind}`);

describe('problemsOf', () => {
  it('lists nothing for a gateway that is well', () => {
    const status = {
      sync: [{ source: 'websocket', state: 'connected', stale: false }],
      routesFile: { state: 'loaded', loadedAt: PAST, errors: [] },
      certificates: [{ name: 'shop', state: 'loaded', expiresAt: FUTURE }],
      metrics: { port: 8090, listening: true },
    };

    expect(listed(status)).toStrictEqual([]);
  });

  it.each([
    ['error: routes file is refused', { routesFile: { state: 'stale', loadedAt: PAST, errors: ['line 3'] } }],
    ['warning: etcd sync is disconnected', { sync: [{ source: 'etcd', state: 'disconnected', stale: true }] }],
    ['warning: etcd sync is stale', { sync: [{ source: 'etcd', state: 'connected', stale: true }] }],
    [
      'warning: etcd /a is unreadable',
      { sync: [{ source: 'etcd', state: 'connected', unreadable: [{ key: '/a', message: 'not JSON' }] }] },
    ],
    ['error: certificate shop is expired', { certificates: [{ name: 'shop', state: 'loaded', expiresAt: PAST }] }],
    ['warning: certificate shop is stale', { certificates: [{ name: 'shop', state: 'stale', expiresAt: FUTURE }] }],
    ['warning: metrics port 8090 is not open', { metrics: { port: 8090, listening: false, error: 'EADDRINUSE' } }],
  ])('lists "%s"', (line, status) => {
    expect(listed(status)).toStrictEqual([line]);
  });

  it('tells a skipped record from a rejected one, and puts errors before warnings', () => {
    const rule = { group: 'RULE', key: '1', origin: 'local', message: 'why' };
    const status = { metrics: { port: 8090, listening: false } };

    expect(listed(status, [rule, { ...rule, name: 'blank', isSkipped: true }])).toStrictEqual([
      'error: rule 1 (local) is rejected',
      'error: rule blank (local) is skipped',
      'warning: metrics port 8090 is not open',
    ]);
  });
});

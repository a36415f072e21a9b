import { EndpointRegistry } from './endpoint-registry.js';
import { specFromDiscovery, specsFromHandle } from './upstream-specs.js';

describe('an h2c upstream', () => {
  const specsOf = (urls, usualProtocol = 'http://') =>
    specsFromHandle(
      urls.map((upstreamUrl) => ({ upstreamUrl })),
      usualProtocol,
    );

  it('is another endpoint than the http one at its address, however it is spelt', () => {
    const { all } = new EndpointRegistry().group(specsOf(['h2c://api/base/', 'H2C://API:80', 'api', 'h2c://[::1]:81']));
    const [plain, spelt, http, ipv6] = all.map(({ endpoint }) => endpoint);
    expect(plain).toMatchObject({ origin: 'h2c://api', authority: 'api', port: 80, isH2c: true, secure: false });
    expect(all[0].basePath).toBe('/base');
    expect(spelt).toBe(plain);
    expect(http).toMatchObject({ origin: 'http://api', isH2c: false });
    expect(ipv6).toMatchObject({ origin: 'h2c://[::1]:81', hostname: '::1', port: 81 });
  });

  it('is refused with a bad address, and in the list of a websocket route', () => {
    expect(() => specsOf(['h2c://a%20b'])).toThrow('must be host:port');
    expect(() => specsOf(['h2://api'])).toThrow('must be http://, https://, h2c://, ws:// or wss://');
    expect(() => specsOf(['h2c://api'], 'ws://')).toThrow('a websocket cannot go to an h2c:// upstream');
  });
});

describe('specFromDiscovery', () => {
  it("a warm-up starts at any of admin's dates, unless that is unreadable or still to come", () => {
    const startOf = (dateCreated) =>
      specFromDiscovery({ protocol: '', url: 'h', props: '', dateCreated }, 'http://').startedAt;
    const local = new Date(2025, 2, 9, 14, 5).getTime();
    const dates = [
      '2025-03-09 14:05:00',
      'Mar 9, 2025, 2:05:00\u202fPM',
      '2025-03-09T14:05:00.000+08:00',
      '2999-01-01 00:00:00',
      'soon',
    ];
    expect(dates.map(startOf)).toStrictEqual([local, local, Date.UTC(2025, 2, 9, 6, 5), undefined, undefined]);
  });
});

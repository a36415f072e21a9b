import { specFromDiscovery } from './upstream-specs.js';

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

import { RouteCounts } from './route-counts.js';
import { IDLE_MS, RouteSeries } from './route-series.js';

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function routeCounts(...requests) {
  const counts = new RouteCounts();
  for (const [route, status = 200] of requests) counts.add(route, 'http://a', status, 1);
  return counts.take();
}

const totalsOf = (series) =>
  series.all().map(({ labels, buckets }) => `${labels.route} ${labels.status} ${sum(buckets)}`);

describe('RouteSeries', () => {
  it('route series past the bound keep only their status, until idle ones make room', () => {
    const series = new RouteSeries(2);
    series.add(routeCounts(['a'], ['b'], ['c'], ['d', 404]), 0);
    expect(totalsOf(series)).toStrictEqual(['a 200 1', 'b 200 1', '(other) 200 1', '(other) 404 1']);
    series.add(routeCounts(['a'], ['c']), IDLE_MS);
    expect(totalsOf(series)).toStrictEqual(['a 200 2', 'c 200 1', '(other) 200 1', '(other) 404 1']);
  });

  it('statuses without a name share a series', () => {
    const series = new RouteSeries(10);
    series.add(routeCounts(['a', 290], ['a', 291], ['a', 499]), 0);
    expect(totalsOf(series).sort()).toStrictEqual(['a 2xx 2', 'a 499 1']);
  });
});

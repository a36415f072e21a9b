import fc from 'fast-check';
import { uri } from '#test/support/routes.js';
import { routingCore } from '#test/support/table.js';
import { FieldError } from '../../core/model/fields.js';
import { parseRecord } from '../../core/model/parse-record.js';
import { GROUPS } from '../../core/model/records.js';
import { EndpointRegistry } from '../../core/upstream/endpoint-registry.js';
import { dividePlugin } from './divide.plugin.js';

describe('the divide plugin in a route table', () => {
  it('a discovery list wins over the handle, and health outlives both', () => {
    const endpoints = new EndpointRegistry();
    const core = routingCore([dividePlugin()], { endpoints });
    const listed = () =>
      core.compiler.table.steps[0].routes
        .get('a')
        .upstreams.live()
        .map(({ url }) => url);
    const discover = (...upstreamDataList) => core.put('DISCOVER_UPSTREAM', { selectorId: 'a', upstreamDataList });
    core.put('SELECTOR', {
      id: 'a',
      pluginName: 'divide',
      type: 1,
      conditionList: [uri('/a')],
      handle: [{ upstreamUrl: 'h:1' }],
    });
    expect(listed()).toStrictEqual(['h:1']);
    endpoints.find('http://h:1').healthy = false;
    discover({ url: 'h:1' }, { url: 'h:2' }, { url: 'h:3', status: 1 }, { url: 'not a host' });
    expect([listed(), core.compiler.report().problems.length]).toStrictEqual([['h:2'], 1]);
    discover({ url: 'h:2' }, { url: 'h:4', props: '{"gray":"true"}' });
    expect(listed()).toStrictEqual(['h:4']);
    discover();
    expect([listed(), endpoints.endpoints()]).toStrictEqual([[], []]);
    core.apply([{ op: 'delete', group: 'SELECTOR', records: [{ id: 'a' }] }]);
    expect(core.merger.merged().DISCOVER_UPSTREAM).toStrictEqual([]);
  });

  it('any value as a record is refused or parsed, and parsing again changes nothing', () => {
    const names = [
      'id',
      'name',
      'pluginName',
      'selectorId',
      'appKey',
      'path',
      'sort',
      'enabled',
      'type',
      'handle',
      'config',
      'conditionList',
      'conditionDataList',
      'upstreamDataList',
    ];
    const value = fc.oneof(
      { weight: 3, arbitrary: fc.constantFrom('divide', '1', 'true') },
      fc.jsonValue({ maxDepth: 2 }),
    );
    const record = fc.record(Object.fromEntries(names.map((name) => [name, value])), {
      requiredKeys: names.slice(0, 6),
    });
    const core = routingCore([dividePlugin()]);
    const property = fc.property(fc.constantFrom(...GROUPS), record, (group, raw) => {
      core.put(group, raw);
      let parsed;
      try {
        parsed = JSON.stringify(parseRecord(group, raw));
      } catch (error) {
        expect(error, error.stack).toBeInstanceOf(FieldError);
        return;
      }
      expect(JSON.stringify(parseRecord(group, JSON.parse(parsed)))).toBe(parsed);
    });
    fc.assert(property, { seed: 3, numRuns: 1500 });
  });
});

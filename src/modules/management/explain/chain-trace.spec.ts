import { HeaderList } from '../../../core/exchange/header-list.js';
import { parseTarget } from '../../../core/exchange/request-target.js';
import { emptyRecordSet } from '../../../core/model/parse-record.js';
import { checkRecords } from '../../../core/routing/check-records.js';
import { ChainTrace } from './chain-trace.js';
import { DryExchange } from './dry-exchange.js';
import { qualified } from './outcomes.js';

/** Follows `/` through plugins that are enabled and have no selector. */
async function follow(...plugins) {
  const PLUGIN = plugins.map(({ name }) => ({ name, enabled: true, config: '' }));
  const { table } = checkRecords({ ...emptyRecordSet(), PLUGIN }, plugins);
  const facts = {
    method: 'GET',
    target: parseTarget('/', false),
    headers: new HeaderList(),
    directory: table.directory,
  };
  const trace = new ChainTrace(new DryExchange(facts), []);
  const answer = await trace.follow(table);
  return { answer, unrun: trace.unrun, verdicts: Array.from(trace.steps.values(), (it) => `${it.name} ${it.verdict}`) };
}

describe('ChainTrace', () => {
  it('no hook of a plugin that is not pure is run', async () => {
    const hook = jest.fn();
    const { verdicts, answer } = await follow(
      { name: 'counts', order: 1, global: true, onRequest: hook },
      { name: 'audits', order: 2, onRequest: hook, onUnmatched: hook },
    );
    expect(hook).not.toHaveBeenCalled();
    expect(verdicts).toStrictEqual(['counts would act', 'audits would act']);
    expect(answer.code).toBe(-106);
  });

  it('a pure plugin that throws is shown as answering, and its message stays out', async () => {
    const onRequest = () => {
      throw new Error('password hunter2');
    };
    const { verdicts, answer } = await follow({ name: 'broken', order: 1, global: true, pure: true, onRequest });
    expect([verdicts, answer.status, answer.message]).toStrictEqual([['broken answers'], 500, 'Internal Server Error']);
  });

  it('a proxy that is not run leaves the upstream open', async () => {
    const { answer, unrun } = await follow({ name: 'finder', order: 200, global: true, role: 'proxy', onRequest() {} });
    expect(qualified(answer, unrun)).toStrictEqual({
      kind: 'open',
      summary: 'finder chooses the upstream',
      upstreams: [],
    });
  });
});

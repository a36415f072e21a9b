import { SharedLimits } from './shared-limits.js';

describe('SharedLimits', () => {
  it('the slots of a dead worker are freed, and its late messages take none', () => {
    const handlers = new Map();
    let exit;
    const bus = {
      isPrimary: true,
      onPrimary: ({ name }, handler) => handlers.set(name, handler),
      onWorkerExit: (listener) => (exit = listener),
    };
    new SharedLimits(bus).onModuleInit();
    const hold = (worker, ticket) => handlers.get('limits.hold')({ ticket, key: 'k', limit: { running: 1 } }, worker);
    expect([hold(1, 1), hold(2, 1)]).toStrictEqual([true, false]);
    exit(1);
    expect([hold(1, 2), hold(2, 2)]).toStrictEqual([false, true]);
  });
});

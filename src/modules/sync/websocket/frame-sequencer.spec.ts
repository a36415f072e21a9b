import { FrameSequencer } from './frame-sequencer.js';

const SETTLE_MS = 1000;

const dataFrame = (group, event, records) => ({ kind: 'data', group, event, records });
const PLUGINS = dataFrame('PLUGIN', 'MYSELF', [{ name: 'divide' }]);
const EDIT = dataFrame('SELECTOR', 'UPDATE', [{ id: 'edited', pluginName: 'divide' }]);
const EDIT_AS_CHANGE = { op: 'upsert', group: 'SELECTOR', records: EDIT.records };

describe('FrameSequencer', () => {
  let publish, sequencer;

  function completeWithPlugins(snapshot) {
    snapshot.add(PLUGINS);
    sequencer.complete(snapshot);
  }

  beforeEach(() => {
    jest.useFakeTimers();
    publish = jest.fn();
    sequencer = new FrameSequencer({ publish }, SETTLE_MS);
  });

  afterEach(() => {
    jest.useRealTimers();
  });

  it('does not take admin for quiet while one of its frames is being read', () => {
    completeWithPlugins(sequencer.begin());
    sequencer.add({ ...EDIT, event: 'REFRESH' });
    function* reading() {
      yield jest.advanceTimersByTime(3 * SETTLE_MS);
      sequencer.add(dataFrame('RULE', 'REFRESH', [{ id: 'rule', pluginName: 'divide' }]));
    }
    void sequencer.read(reading());
    jest.advanceTimersByTime(SETTLE_MS);

    expect(publish.mock.calls.slice(1).map(([changes]) => changes.map(({ group }) => group))).toStrictEqual([
      ['SELECTOR', 'RULE'],
    ]);
  });

  describe('before the first snapshot', () => {
    it.each(['UPDATE', 'DELETE', 'REFRESH'])('publishes no %s, however long it waits', (event) => {
      sequencer.add({ ...EDIT, event });
      jest.runAllTimers();

      expect(publish).not.toHaveBeenCalled();
    });

    it('still publishes nothing after a snapshot was abandoned', () => {
      sequencer.abandon(sequencer.begin());
      sequencer.add(EDIT);

      expect(publish).not.toHaveBeenCalled();
    });

    it('publishes an edit that arrives during that snapshot only as part of it', () => {
      const snapshot = sequencer.begin();
      sequencer.add(EDIT);
      completeWithPlugins(snapshot);

      expect(publish).toHaveBeenCalledTimes(1);
      const [changes] = publish.mock.lastCall;
      expect(changes[0]).toStrictEqual({ op: 'replace', group: 'PLUGIN', records: PLUGINS.records });
      expect(changes.at(-1)).toStrictEqual(EDIT_AS_CHANGE);
    });
  });

  it('publishes an edit at once after the first snapshot', () => {
    completeWithPlugins(sequencer.begin());
    sequencer.add(EDIT);

    expect(publish).toHaveBeenCalledTimes(2);
    expect(publish).toHaveBeenLastCalledWith([EDIT_AS_CHANGE], { cause: 'edit' });
  });
});

import { emptyRecordSet } from '../../../core/model/parse-record.js';
import { exportRecords } from './exported-records.js';

const rule = (handle) => ({
  id: '1',
  name: 'shop',
  pluginName: 'keyAuth',
  handle: JSON.stringify(handle),
  conditionDataList: [],
});

describe('exportRecords', () => {
  it("gives each secret its own name, and escapes the records' own placeholders", () => {
    const { records, variables } = exportRecords({
      ...emptyRecordSet(),
      RULE: [rule({ key: 'a', text: '${HOME}' }), rule({ key: 'b' })],
    });
    expect(variables).toStrictEqual(['KEY_AUTH_SHOP_KEY', 'KEY_AUTH_SHOP_KEY_2']);
    expect(records.RULE[0].handle).toBe('{"key":"${KEY_AUTH_SHOP_KEY}","text":"$${HOME}"}');
  });
});

import { RegisterConfig } from './register.config.js';

describe('RegisterConfig', () => {
  it.each([
    [{ enabled: false, registerType: 'other' }, []],
    [{ serverLists: ['127.0.0.1:1', '127.0.0.1:2/root'] }, []],
    [{}, ['serverLists']],
    [{ serverLists: ['http://127.0.0.1:1'] }, ['serverLists']],
    [{ registerType: 'nacos', serverLists: ['127.0.0.1:1'] }, ['registerType']],
    [{ registerType: 'etcd', serverLists: ['ftp://127.0.0.1'] }, ['serverLists']],
    [{ registerType: 'consul', serverLists: ['127.0.0.1:1', '127.0.0.1:2'] }, ['serverLists']],
    [{ serverLists: ['127.0.0.1:1'], props: { name: 'a/b' } }, ['props.name']],
  ])('with %j finds faults in %j', (settings, keys) => {
    const findings = Object.assign(new RegisterConfig(), { enabled: true }, settings).check();
    expect(findings.map(({ key }) => key)).toStrictEqual(keys);
  });
});

import { ownAddress } from '#src/modules/register/own-address.js';
import { RegisterConfig } from '#src/modules/register/register.config.js';

test('the announced address', () => {
  const local = ['172.17.0.2', '10.0.0.9', '127.0.0.1'];
  const docker = { docker_host_ip: '192.0.2.7' };
  const cases = [
    [{}, '172.17.0.2'],
    [{ bound: '0.0.0.0' }, '172.17.0.2'],
    [{ bound: '10.0.0.9' }, '10.0.0.9'],
    [{ bound: 'localhost' }, '127.0.0.1'],
    [{ host: '10.0.' }, '10.0.0.9'],
    [{ host: '10.*' }, '10.0.0.9'],
    [{ env: docker, bound: '10.0.0.9' }, '192.0.2.7'],
    [{ env: docker, host: '192.0.2.1' }, '192.0.2.1'],
  ];
  for (const [hints, expected] of cases) expect(ownAddress({ env: {}, ...hints }, local)).toBe(expected);
  expect(() => ownAddress({ env: {}, host: '11.' }, local)).toThrow(/no local IPv4 address starts with that/);
});

test('settings that cannot work are faults, once registration is enabled', () => {
  const cases = [
    [{ enabled: false, registerType: 'other' }, []],
    [{ serverLists: ['127.0.0.1:1', '127.0.0.1:2/root'] }, []],
    [{}, ['serverLists']],
    [{ serverLists: ['http://127.0.0.1:1'] }, ['serverLists']],
    [{ registerType: 'nacos', serverLists: ['127.0.0.1:1'] }, ['registerType']],
    [{ registerType: 'etcd', serverLists: ['ftp://127.0.0.1'] }, ['serverLists']],
    [{ registerType: 'consul', serverLists: ['127.0.0.1:1', '127.0.0.1:2'] }, ['serverLists']],
    [{ serverLists: ['127.0.0.1:1'], props: { name: 'a/b' } }, ['props.name']],
  ];
  for (const [settings, keys] of cases) {
    const findings = Object.assign(new RegisterConfig(), { enabled: true }, settings).check();
    expect(
      findings.map(({ key }) => key),
      JSON.stringify(settings),
    ).toStrictEqual(keys);
  }
});

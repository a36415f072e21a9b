import { ownAddress } from './own-address.js';

describe('ownAddress', () => {
  const local = ['172.17.0.2', '10.0.0.9', '127.0.0.1'];
  const docker = { docker_host_ip: '192.0.2.7' };

  it.each([
    [{}, '172.17.0.2'],
    [{ bound: '0.0.0.0' }, '172.17.0.2'],
    [{ bound: '10.0.0.9' }, '10.0.0.9'],
    [{ bound: 'localhost' }, '127.0.0.1'],
    [{ host: '10.0.' }, '10.0.0.9'],
    [{ host: '10.*' }, '10.0.0.9'],
    [{ env: docker, bound: '10.0.0.9' }, '192.0.2.7'],
    [{ env: docker, host: '192.0.2.1' }, '192.0.2.1'],
  ])('with %j announces %s', (hints, expected) => {
    expect(ownAddress({ env: {}, ...hints }, local)).toBe(expected);
  });

  it('refuses a prefix that no local address has', () => {
    expect(() => ownAddress({ env: {}, host: '11.' }, local)).toThrow(/no local IPv4 address starts with that/);
  });
});

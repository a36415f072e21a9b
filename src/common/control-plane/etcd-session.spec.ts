import { checkEtcdAddresses } from './etcd-session.js';

describe('checkEtcdAddresses', () => {
  it('accepts a login, with or without a scheme', () => {
    expect(checkEtcdAddresses('url', ['me:hu%2Fsh@a', 'https://me:hu@sh@b:2379/', 'c:2379'])).toStrictEqual([]);
  });

  it.each(['http://me:12/hush@a', 'me:12?hush@a', 'http://me:12#hush@a'])(
    'refuses %s, whose password would be read as a port, without quoting it',
    (address) => {
      const message = 'address 2 must have its user name and password percent-encoded';
      expect(checkEtcdAddresses('url', ['a', address])).toStrictEqual([{ key: 'url', message }]);
    },
  );
});

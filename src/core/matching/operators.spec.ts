import { requestOn } from '#test/support/table.js';
import { toHeaderValue } from '../exchange/header-list.js';
import { compileCondition } from './condition.js';

function holds(paramType, operator, paramValue, exchange, paramName = '') {
  const condition = compileCondition({ paramType, operator, paramName, paramValue });
  expect(condition.fault).toBeUndefined();
  return condition.test(exchange, exchange.path);
}

describe('a path is compared as decoded text', () => {
  it.each([
    ['=', '/管理', '/%e7%ae%a1%E7%90%86', true],
    ['=', '/%E7%AE%A1理', toHeaderValue('/管理'), true],
    ['=', '/a%2fb', '/a%2Fb', true],
    ['=', '/a/b', '/a%2Fb', false],
    ['=', '/a%2Fb', '/a%252Fb', false],
    ['=', '/100%', '/100%25', true],
    ['=', '/%b9%dc', '/%B9%DC', true],
    ['=', '/%B9%DC', '/%B9%DD', false],
    ['contains', 'AE', '/%E7%AE%A1', false],
    ['contains', '%', '/%E7%AE%A1', true],
    ['endsWith', '0', '/a%20', false],
    ['match', '/?', '/%F0%9F%98%80', true],
    ['match', '/a%2A', '/ab', false],
    ['match', '/a%2A*', '/a*b', true],
    ['match', '/{name:管.}', '/%E7%AE%A1%E7%90%86', true],
    ['pathPattern', '/%E7%AE%A1/**', '/%e7%ae%a1;v=1/x', true],
    ['pathPattern', '/a/**', '/a%3Bv/x', false],
    ['exclude', '/公开/**', '/%E5%85%AC%E5%BC%80/x', false],
    ['regex', '/\\p{Han}{2}', '/%E7%AE%A1%E7%90%86', true],
    ['regex', '/(?!管).*', '/%E7%AE%A1', false],
    ['regex', '/%E7%AE%A1%2E\\Q%20\\E', '/%e7%ae%a1.%20', true],
    ['regex', '/a%2E', '/ab', false],
    ['regex', '/a/.*', '/a/%0A', true],
    ['regex', '/(?=a)a/.*', '/a/%E2%80%A8', true],
    ['regex', '/a/\\S+', '/a/x%20y', true],
    ['regex', '/a/[\\w%]+', '/a/%E7%AE%A1', true],
  ])('%s %s on %s is %s', (operator, pattern, path, expected) => {
    expect(holds('uri', operator, pattern, requestOn({}, path))).toBe(expected);
  });
});

describe('other values are read as UTF-8', () => {
  const exchange = requestOn({}, toHeaderValue('/?q=管理'), {
    h: toHeaderValue('管理'),
    cookie: toHeaderValue('c=管理'),
  });

  it.each([
    ['header', 'h'],
    ['cookie', 'c'],
    ['query', 'q'],
  ])('a %s', (paramType, name) => {
    const results = ['管.', '.{6}'].map((regex) => holds(paramType, 'regex', regex, exchange, name));
    expect([...results, holds(paramType, '=', '管理', exchange, name)]).toStrictEqual([true, false, true]);
  });
});

describe('a host name has no case and no final dot', () => {
  it.each([
    ['domain', '=', 'Shop.test', 'sHOP.test.:80', true],
    ['domain', '=', 'shop.test.', 'shop.test', true],
    ['domain', 'endsWith', '.TEST', 'shop.Test.', true],
    ['domain', 'startsWith', 'shop.', 'shopping.test', false],
    ['domain', 'exclude', 'shop', 'SHOP.test', false],
    ['domain', 'regex', 'S\\D+', 'shop.TEST', true],
    ['domain', 'regex', '(?s)(?!www)SHOP.*', 'Shop.test', true],
    ['header', '=', 'shop.test:80', 'SHOP.test.:80', true],
  ])('%s %s %s on %s is %s', (paramType, operator, wanted, host, expected) => {
    expect(holds(paramType, operator, wanted, requestOn({}, '/', { host }), 'Host')).toBe(expected);
  });
});

describe('an address is compared as an address', () => {
  it.each([
    ['=', '0:0:0:0:0:0:0:1', '::1', true],
    ['=', '::ffff:10.0.0.1', '10.0.0.1', true],
    ['=', '[2001:DB8::1]', '2001:db8::1', true],
    ['=', '10.0.0.0/8', '10.255.0.1', true],
    ['=', '10.0.0.0/8', '11.0.0.1', false],
    ['=', '10.0.0.0/8', 'unknown', false],
    ['=', 'nonsense', '10.0.0.1', false],
    ['match', '10.0.0.1', '110.0.0.12', false],
    ['match', '10.0.0.', '10.0.0.12', true],
    ['exclude', '10.0.0.1', '110.0.0.12', true],
    ['exclude', '10.0.0.0/8, fc00::/7', 'fd00::1', false],
    ['exclude', '10.0.0.0/8', 'unknown', true],
    ['contains', '10.0.0.0/30', '10.0.0.3', true],
    ['startsWith', '10.0.0.1', '10.0.0.12', true],
    ['startsWith', '2001:DB8:', '2001:db8::1', true],
    ['regex', '10\\.\\d{1,3}\\..*', '10.1.2.3', true],
  ])('%s %s on %s is %s', (operator, wanted, clientAddress, expected) => {
    for (const paramType of ['ip', 'host'])
      expect(holds(paramType, operator, wanted, { clientAddress })).toBe(expected);
  });
});

import { requestOn } from '#test/support/table.js';
import { compileCondition } from './condition.js';

const compile = (paramType, operator, paramValue, isOfGuard) =>
  compileCondition({ paramType, operator, paramName: '', paramValue }, isOfGuard);
const meant = requestOn({}, '/admin/x', { host: 'www.shop.test:8080' });
const other = Object.assign(requestOn({}, '/open', { host: 'other.test' }), { method: 'PUT' });
const resultsOf = (condition) => [meant, other].map((exchange) => condition.test(exchange, exchange.path));

describe('a condition that no request can meet', () => {
  it.each([
    ['uri', 'match', 'admin/**', 'a uri must start with /'],
    ['uri', '=', 'admin/x', 'a uri must start with /'],
    ['uri', '=', '/admin/**', 'a uri with ** needs the operator match'],
    ['uri', 'startsWith', 'admin/**', 'a uri with ** needs the operator match'],
    ['req_method', '=', 'get', 'req_method must be in upper case'],
    ['domain', '=', 'www.shop.test:8080', 'a domain has no scheme, port or path'],
    ['domain', 'match', 'https://www.shop.test/', 'a domain has no scheme, port or path'],
    ['domain', '=', '*.shop.test', 'a domain with * needs the operator endsWith'],
  ])('%s %s %s is a fault for a guard, and covers what was meant', (paramType, operator, value, message) => {
    const [ofGuard, ofRoute] = [true, false].map((isOfGuard) => compile(paramType, operator, value, isOfGuard));
    expect([ofGuard.fault.cause.message, ...resultsOf(ofGuard)]).toStrictEqual([message, true, false]);
    expect([ofRoute.fault, ...resultsOf(ofRoute)]).toStrictEqual([undefined, false, false]);
  });

  it.each([
    ['=', '10.0.0/8'],
    ['=', '010.0.0.1'],
    ['=', 'office'],
    ['match', '10.0.0.*'],
    ['exclude', '10.0.0.0/33'],
  ])('ip %s %s is a fault for a guard, and covers every request', (operator, value) => {
    const condition = compile('ip', operator, value, true);
    expect(condition.fault.cause.message).toBe('ip must be addresses or CIDR ranges');
    expect(resultsOf(condition)).toStrictEqual([true, true]);
  });

  it.each([
    ['uri', 'contains', 'admin'],
    ['uri', 'regex', '.*admin.*'],
    ['uri', '=', '/a*'],
    ['ip', 'startsWith', '10.'],
    ['ip', 'regex', '10\\.\\d{1,3}\\..*'],
    ['host', '=', 'localhost'],
    ['domain', '=', '[::1]'],
    ['req_method', '=', 'M-SEARCH'],
  ])('%s %s %s is none', (paramType, operator, value) => {
    expect(compile(paramType, operator, value, true).fault).toBeUndefined();
  });
});

// What contextPath, request and jwt add to a request, matching included, without sockets: node bench/plugin-cost.js
import { HeaderList } from '#dist/core/exchange/header-list.js';
import { RequestState } from '#dist/core/exchange/request-state.js';
import { parseTarget } from '#dist/core/exchange/request-target.js';
import { emptyRecordSet, parseRecord } from '#dist/core/model/parse-record.js';
import { checkRecords } from '#dist/core/routing/check-records.js';
import { runChain } from '#dist/core/routing/plugin-chain.js';
import { builtInPlugins } from '#dist/plugins/built-in.js';
import { JWT_SECRET, signJwt } from '../test/support/signing.js';
import { uri } from '../test/support/routes.js';

const ROUNDS = 7;
const USERS = 1000;

const DIVIDE = { divide: {} };
const ALL = {
  ...DIVIDE,
  contextPath: { contextPath: '/shop' },
  request: { header: { setHeaders: { 'x-source': 'gateway' }, removeHeaderKeys: ['x-debug'] } },
  jwt: { converter: [{ jwtVal: 'sub', headerVal: 'x-user' }] },
};

function tableOf(handles) {
  const records = emptyRecordSet();
  const add = (group, record) => records[group].push(parseRecord(group, record));
  for (const [name, handle] of Object.entries(handles)) {
    const owned = { id: name, pluginName: name, enabled: true };
    add('PLUGIN', { name, enabled: true, config: JSON.stringify({ secretKey: JWT_SECRET }) });
    add('SELECTOR', { ...owned, type: 1, conditionList: [uri('/shop/**')] });
    add('RULE', { ...owned, selectorId: name, conditionDataList: [uri('/**')], handle: JSON.stringify(handle) });
  }
  const upstreamDataList = [{ protocol: 'http://', url: '127.0.0.1:8081', status: 0, weight: 1 }];
  add('DISCOVER_UPSTREAM', { selectorId: 'divide', pluginName: 'divide', upstreamDataList });
  return checkRecords(records, builtInPlugins()).table;
}

let lastUser = 0;
const newTokens = (count) =>
  Array.from({ length: count }, () => Buffer.from(`Bearer ${signJwt({ sub: `u${lastUser++}`, exp: 4e9 })}`));

/** CPU microseconds for each request. A header's string is made anew each time, as the parser would. */
async function measure(table, tokens, requests) {
  const before = process.cpuUsage();
  for (let i = 0; i < requests; i++) {
    const token = tokens[i % tokens.length].toString('latin1');
    const headers = new HeaderList(['Host', 'shop.test', 'Accept', '*/*', 'X-Debug', '1', 'Authorization', token]);
    const target = parseTarget(`/shop/items/${i}?page=2`, false);
    const exchange = new RequestState({ method: 'GET', target, headers, directory: table.directory });
    let outcome = runChain(table, exchange);
    if (outcome instanceof Promise) outcome = await outcome;
    if (outcome) throw new Error(`the request was refused: ${outcome.message}`);
    if (table.lastGuard >= 0 && !headers.has('x-user')) throw new Error('jwt did not run');
    exchange.upstreamTarget();
  }
  const { user, system } = process.cpuUsage(before);
  return (user + system) / requests;
}

const [plain, guarded, known] = [tableOf(DIVIDE), tableOf(ALL), newTokens(USERS)];
const cases = {
  'divide alone': () => measure(plain, known, 50_000),
  [`with the three plugins, ${USERS} tokens in turn`]: () => measure(guarded, known, 50_000),
  'with the three plugins, every token new': () => measure(tableOf(ALL), newTokens(2000), 2000),
};
const samples = Object.fromEntries(Object.keys(cases).map((name) => [name, []]));
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, run] of Object.entries(cases)) samples[name].push(await run());
}
for (const [name, values] of Object.entries(samples)) {
  const median = values.sort((a, b) => a - b)[ROUNDS >> 1];
  console.log(`${median.toFixed(1).padStart(7)} µs  ${name}`);
}

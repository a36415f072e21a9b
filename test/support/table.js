// The routing core without sockets: changes go in, and requests are run through the real chain.
import { HeaderList } from '#src/core/exchange/header-list.js';
import { RequestState } from '#src/core/exchange/request-state.js';
import { parseTarget } from '#src/core/exchange/request-target.js';
import { TrustedProxies } from '#src/core/exchange/trusted-proxies.js';
import { Generations } from '#src/core/routing/generations.js';
import { OriginMerger } from '#src/core/routing/origin-merger.js';
import { runChain } from '#src/core/routing/plugin-chain.js';
import { TableCompiler } from '#src/core/routing/table-compiler.js';
import { mergeAtOnce } from './merge.js';

const trustedProxies = new TrustedProxies([]);

export function requestOn({ directory }, url, headers = {}) {
  const target = parseTarget(url, false);
  const list = new HeaderList(Object.entries(headers).flat());
  const exchange = new RequestState({
    method: 'GET',
    target,
    headers: list,
    peerAddress: '127.0.0.1',
    trustedProxies,
    directory,
  });
  return Object.assign(exchange, { body: { present: false } });
}

export function routingCore(plugins, options = {}) {
  const generations = new Generations((_scope, error) => {
    throw error;
  });
  const merger = new OriginMerger();
  const compiler = new TableCompiler({ generations, ...options });
  compiler.setPlugins(plugins.map((plugin) => [plugin.name, plugin]));
  const compiles = (group, key) => !compiler.report().problems.some((it) => it.group === group && it.key === key);
  const core = {
    merger,
    compiler,
    generations,
    apply(changes, origin = 'admin') {
      const deltas = mergeAtOnce(merger, origin, changes, compiles);
      compiler.apply(deltas);
      generations.advance();
      return deltas;
    },
    put: (group, ...records) => core.apply([{ op: 'upsert', group, records }]),
    /** The answer's body or error code. */
    ask(url, headers, table = compiler.table) {
      try {
        const answer = runChain(table, requestOn(table, url, headers));
        return answer?.code ?? answer?.body;
      } catch (error) {
        if (error.code === undefined) throw error;
        return error.code;
      }
    },
  };
  core.put('PLUGIN', ...plugins.map(({ name }) => ({ name, enabled: true })));
  return core;
}

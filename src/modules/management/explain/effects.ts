import type { Outcome } from '../../../core/exchange/exchange.js';
import { HeaderList } from '../../../core/exchange/header-list.js';
import type { RequestState } from '../../../core/exchange/request-state.js';
import { maskedUrl } from '../masked.js';

const namesOf = (headers: HeaderList): string[] => [...new Set(Array.from(headers, ([name]) => name))];

/** Only names: a value that a plugin sets may be a secret under any name. */
function headerEffects(before: HeaderList, after: HeaderList): string[] {
  const set = namesOf(after).filter((name) => after.getAll(name).join('\n') !== before.getAll(name).join('\n'));
  const removed = namesOf(before).filter((name) => !after.has(name));
  return [...set.map((name) => `sets the header ${name}`), ...removed.map((name) => `removes the header ${name}`)];
}

/** Runs a filter or a pure plugin, and adds to `effects` what it did to the exchange. */
export function runWatched(exchange: RequestState, effects: string[], run: () => Outcome): Outcome {
  const { forwardPath, matchPath, query, preserveHost } = exchange;
  const headers = new HeaderList([...exchange.headers.raw]);
  exchange.headHooks = exchange.responseHooks = undefined;
  const outcome = run();

  if (exchange.forwardPath !== forwardPath) effects.push(`the path becomes ${exchange.forwardPath || '/'}`);
  if (exchange.matchPath !== matchPath) effects.push(`later plugins match ${exchange.matchPath}`);
  if (exchange.query !== query) effects.push(`the query becomes ${maskedUrl(`?${exchange.query}`, exchange.rawQuery)}`);
  if (exchange.preserveHost !== preserveHost) effects.push("keeps the client's Host");
  effects.push(...headerEffects(headers, exchange.headers), ...responseEffects(exchange));
  return outcome;
}

function responseEffects({ headHooks = [], responseHooks }: RequestState): string[] {
  const headers = new HeaderList();
  for (const hook of headHooks) hook(headers, 200);
  const names = namesOf(headers);
  return [
    ...(names.length > 0 ? [`adds to the response: ${names.join(', ')}`] : []),
    ...(responseHooks ? ["acts on the upstream's response"] : []),
  ];
}

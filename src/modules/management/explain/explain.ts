import { toGatewayError } from '../../../core/errors/gateway-error.js';
import type { Answer, Outcome } from '../../../core/exchange/exchange.js';
import { HeaderList } from '../../../core/exchange/header-list.js';
import { parseTarget, type RequestTarget } from '../../../core/exchange/request-target.js';
import { plainAddress } from '../../../core/exchange/trusted-proxies.js';
import type { RouteTable } from '../../../core/routing/route-table.js';
import type { LoadedConfig } from '../../config/loaded-config.js';
import { SwitchConfig } from '../../filter/filter.config.js';
import { ServerConfig } from '../../config/shared/server.config.js';
import { ErrorsConfig, ForwardingConfig } from '../../proxy/proxy.config.js';
import type { Filter } from '../../proxy/request-pipeline.js';
import { dropForwardingClaims } from '../../proxy/upstream-headers.js';
import { ChainTrace } from './chain-trace.js';
import { dormantNotes, type DormantRecords } from './dormant-records.js';
import { DryExchange } from './dry-exchange.js';
import { runWatched } from './effects.js';
import type { ExplainRequest } from './explain-request.js';
import { type ExplainedStep, type Explanation, newStep } from './explanation.js';
import { answeredOutcome, proxiedOutcome, qualified } from './outcomes.js';
import { ownPathsFilter } from './own-paths-filter.js';

/** What a request meets, in a running gateway or in one that its files describe. */
export interface Setting {
  readonly config: LoadedConfig;
  /** In running order, after the gate of the gateway's own paths. */
  readonly filters: readonly { readonly name: string; readonly run: Filter }[];
  readonly table: RouteTable;
  readonly dormant: DormantRecords;
}

function exchangeOf(request: ExplainRequest, target: RequestTarget, { config, table }: Setting): DryExchange {
  const forwarding = config.get(ForwardingConfig);
  const trustedProxies = forwarding.trust();
  const headers = new HeaderList([...request.headers]);
  const peerAddress = plainAddress(request.peerAddress);
  if (forwarding.forwardedHeaders && !trustedProxies.has(peerAddress)) dropForwardingClaims(headers);
  const scheme = request.scheme ?? (config.get(ServerConfig).ssl.isOn() ? 'https' : 'http');
  const isWebsocket = request.method === 'GET' && headers.get('upgrade')?.toLowerCase() === 'websocket';
  const { directory } = table;
  const { method } = request;
  return new DryExchange({ method, scheme, target, headers, peerAddress, isWebsocket, trustedProxies, directory });
}

/** Adds those that act to `steps`. */
function runFilters(exchange: DryExchange, { config, filters }: Setting, steps: ExplainedStep[]): Outcome {
  for (const { name, run } of [{ name: 'local', run: ownPathsFilter(config) }, ...filters]) {
    const step = newStep('filter', name);
    const answer = runWatched(exchange, step.effects, () => run(exchange));
    if (answer || step.effects.length > 0) steps.push({ ...step, verdict: answer ? 'answers' : 'acts' });
    if (answer) return answer;
  }
}

/** Takes a request through the real filters and the real chain, and stops short of the upstream call. */
export async function explain(request: ExplainRequest, setting: Setting): Promise<Explanation> {
  const { config, table, dormant } = setting;
  const target = parseTarget(request.target, config.get(SwitchConfig).collapseSlashes);
  const answered = (answer: Answer) => answeredOutcome(answer, config.get(ErrorsConfig).status, target.query);
  if (target.malformed) return { steps: [], outcome: answered({ status: 400 }), notes: ['the path is malformed'] };

  const exchange = exchangeOf(request, target, setting);
  const steps: ExplainedStep[] = [];
  if (target.path !== target.rawPath) {
    steps.push({ ...newStep('filter', 'normalise'), verdict: 'acts', effects: [`the path becomes ${target.path}`] });
  }
  const filtered = runFilters(exchange, setting, steps);
  if (filtered) return { steps, outcome: answered(filtered), notes: [] };

  const notes = dormantNotes(dormant, exchange);
  const trace = new ChainTrace(exchange, dormant.rules);
  const answer = await trace.follow(table);
  let outcome;
  try {
    outcome = answer ? answered(answer) : exchange.plan && proxiedOutcome(exchange, exchange.plan);
  } catch (error) {
    outcome = answered(toGatewayError(error));
  }
  return { steps: [...steps, ...trace.steps.values()], outcome: qualified(outcome, trace.unrun), notes };
}

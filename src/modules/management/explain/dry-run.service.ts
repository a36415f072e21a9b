import { Inject, Injectable } from '@nestjs/common';
import { toGatewayError } from '../../../core/errors/gateway-error.js';
import { NO_LIVE_UPSTREAM } from '../../../core/errors/standard-errors.js';
import { canonicalAddress } from '../../../core/exchange/addresses.js';
import type { Answer, Outcome } from '../../../core/exchange/exchange.js';
import { HeaderList } from '../../../core/exchange/header-list.js';
import type { FilterMiddleware } from '../../../core/exchange/middleware.js';
import { parseTarget, type RequestTarget } from '../../../core/exchange/request-target.js';
import type { RouteTable } from '../../../core/routing/route-table.js';
import { ServerConfig, servesTls, SniConfig, SwitchConfig } from '../../config/index.js';
import { HealthMiddleware } from '../../filter/index.js';
import { dropForwardingClaims, ENABLED_MIDDLEWARE, ErrorsConfig, ForwardingConfig } from '../../proxy/index.js';
import type { Troubles } from '../../upstream-check/index.js';
import { ChainTrace } from './chain-trace.js';
import { dormantNotes, type DormantRecords } from './dormant-records.js';
import { DryExchange } from './dry-exchange.js';
import { runWatched } from './effects.js';
import type { ExplainRequest } from './explain-request.js';
import { type ExplainedStep, type Explanation, newStep } from './explanation.js';
import { answeredOutcome, proxiedOutcome, qualified, withDeadUpstreams } from './outcomes.js';

/** The routes to explain against: those of a running gateway, or those of its files. */
export interface RoutesToExplain {
  readonly table: RouteTable;
  readonly dormant: DormantRecords;
  readonly troubles: Troubles;
}

/** Takes a request through the real filters and the real plugin chain, and stops short of the upstream call. */
@Injectable()
export class DryRun {
  constructor(
    @Inject(ENABLED_MIDDLEWARE) private readonly filters: readonly FilterMiddleware[],
    private readonly server: ServerConfig,
    private readonly sni: SniConfig,
    private readonly switches: SwitchConfig,
    private readonly forwarding: ForwardingConfig,
    private readonly errors: ErrorsConfig,
    private readonly health: HealthMiddleware,
  ) {}

  async explain(request: ExplainRequest, { table, dormant, troubles }: RoutesToExplain): Promise<Explanation> {
    const target = parseTarget(request.target, this.switches.collapseSlashes);
    const mode = this.health.looksLikeProbe(target.path) ? 'http' : this.errors.status;
    const answered = (answer: Answer) => answeredOutcome(answer, mode, target.query);
    if (target.malformed) return { steps: [], outcome: answered({ status: 400 }), notes: ['the path is malformed'] };

    const exchange = this.exchangeOf(request, target, table);
    const steps: ExplainedStep[] = [];
    if (target.path !== target.rawPath) {
      steps.push({ ...newStep('filter', 'normalise'), verdict: 'acts', effects: [`the path becomes ${target.path}`] });
    }
    const filtered = this.runFilters(exchange, steps);
    if (filtered) return { steps, outcome: answered(filtered), notes: [] };

    const notes = dormantNotes(dormant, exchange);
    const trace = new ChainTrace(exchange, dormant.rules);
    const answer = await trace.follow(table);
    let outcome;
    try {
      outcome = answer ? answered(answer) : exchange.plan && proxiedOutcome(exchange, exchange.plan, troubles);
      if (answer === NO_LIVE_UPSTREAM && trace.upstreams)
        outcome = withDeadUpstreams(answered(answer), trace.upstreams, troubles);
    } catch (error) {
      outcome = answered(toGatewayError(error));
    }
    return { steps: [...steps, ...trace.steps.values()], outcome: qualified(outcome, trace.unrun), notes };
  }

  private exchangeOf(request: ExplainRequest, target: RequestTarget, { directory }: RouteTable): DryExchange {
    const { method } = request;
    const trustedProxies = this.forwarding.trust();
    const headers = new HeaderList([...request.headers]);
    const peerAddress = canonicalAddress(request.peerAddress);
    if (this.forwarding.forwardedHeaders && !trustedProxies.has(peerAddress)) dropForwardingClaims(headers);
    const scheme = request.scheme ?? (servesTls(this.server, this.sni) ? 'https' : 'http');
    const isWebsocket = method === 'GET' && headers.get('upgrade')?.toLowerCase() === 'websocket';
    return new DryExchange({ method, scheme, target, headers, peerAddress, isWebsocket, trustedProxies, directory });
  }

  /** Runs the filters until one answers. Each one that did something is added to `steps`. */
  private runFilters(exchange: DryExchange, steps: ExplainedStep[]): Outcome {
    for (const filter of this.filters) {
      const step = newStep('filter', filter.name);
      const answer = runWatched(exchange, step.effects, () => filter.use(exchange));
      if (answer || step.effects.length > 0) steps.push({ ...step, verdict: answer ? 'answers' : 'acts' });
      if (answer) return answer;
    }
  }
}

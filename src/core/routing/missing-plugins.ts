import type { GatewayError } from '../errors/gateway-error.js';
import { cannotRun } from '../errors/standard-errors.js';
import { Fields } from '../model/fields.js';
import type { Plugin } from '../plugin/plugin.js';

const KNOWN_GUARDS = new Map([
  ['oauth2', 40],
  ['casdoor', 40],
  ['aiTokenLimiter', 171],
  ['aiProxy', 199],
]);
const RPC_PROXIES = new Set(['dubbo', 'sofa', 'tars', 'grpc', 'motan', 'brpc']);
const LOG_SHIPPERS = [
  'RocketMQ',
  'RabbitMQ',
  'AliyunSls',
  'TencentCls',
  'HuaweiLts',
  'Kafka',
  'Pulsar',
  'ElasticSearch',
  'ClickHouse',
];
const HARMLESS = new Set([
  ...['aiPrompt', 'aiRequestTransformer', 'aiResponseTransformer', 'mcpServer', 'tcp', 'mqtt'],
  ...LOG_SHIPPERS.map((target) => `logging${target}`),
]);

export interface MissingPlugin {
  /** What becomes of the requests that it covers. */
  readonly effect: 'refused' | 'skipped';
  readonly reason: string;
  /** Set when the routes file enables it and an extension could provide it: where its requests are refused until then. */
  readonly awaited?: 'everywhere' | 'on its selectors';
  /** Takes its place in the chain. */
  readonly standIn?: Plugin;
}

/** Refuses every request, before any other plugin can answer. */
export function standInForGlobalGuard(name: string, refusal: GatewayError): Plugin {
  return { name, order: Number.MIN_SAFE_INTEGER, role: 'guard', global: true, pure: true, onRequest: () => refusal };
}

function refusingGuard(name: string): Plugin {
  const refusal = cannotRun(name);
  const order = KNOWN_GUARDS.get(name);
  const guard: Plugin = {
    name,
    order: order ?? 0,
    role: 'guard',
    pure: true,
    onRequest: () => refusal,
    // Of an unknown plugin we cannot tell that it needs a rule.
    onUnmatched: (_exchange, _config, missing) => (order === undefined && missing === 'rule' ? refusal : undefined),
  };
  if (name !== 'aiProxy') return guard;
  return {
    ...guard,
    compileSelector: (handle) => new Fields(handle, 'handle').flag('proxyEnabled', false),
    onRequest: (_exchange, { selector: checksKeys }) => (checksKeys ? refusal : undefined),
  };
}

export interface MissingFacts {
  readonly hasJar: boolean;
  readonly hasSelectors: boolean;
  readonly isIgnored: boolean;
  /** The routes file enables it. */
  readonly isInFile: boolean;
}

/** What to do about an enabled plugin that this gateway does not have. Undefined when it covers nothing. */
export function missingPlugin(name: string, facts: MissingFacts): MissingPlugin | undefined {
  const { hasJar, hasSelectors, isIgnored, isInFile } = facts;
  const isAwaited = isInFile && !hasJar && !KNOWN_GUARDS.has(name) && !RPC_PROXIES.has(name) && !HARMLESS.has(name);
  if (!hasSelectors && !hasJar && !isAwaited) return undefined;
  const lack = hasJar ? 'it is a Java jar, which Yugate cannot run' : 'Yugate has no plugin of this name';
  if (RPC_PROXIES.has(name)) return { effect: 'refused', reason: `${lack}, so its RPC routes get an error` };
  if (isIgnored) return { effect: 'skipped', reason: `${lack}; it is skipped, as yugate.plugins.ignore asks` };
  if (HARMLESS.has(name)) return { effect: 'skipped', reason: `${lack}; it is skipped` };
  const wayOut = 'list it in yugate.plugins.ignore to let them through';
  if (isAwaited && !hasSelectors) {
    const reason = `${lack}. It may be a global guard, so all requests get 503; ${wayOut}`;
    return { effect: 'refused', reason, awaited: 'everywhere', standIn: standInForGlobalGuard(name, cannotRun(name)) };
  }
  const reason = `${lack}. It may be a guard, so the requests that it covers get 503; ${wayOut}`;
  return { effect: 'refused', reason, ...(isAwaited && { awaited: 'on its selectors' }), standIn: refusingGuard(name) };
}

import { GatewayError } from '../../core/errors/gateway-error.js';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import { compileAnt } from '../../core/patterns/ant-pattern.js';
import { plainSpellings } from '../../core/paths/request-path.js';
import type { LoadedConfig } from '../config/loaded-config.js';
import { HealthConfig, healthPrefixes } from '../health/health.config.js';
import { ServerConfig } from '../config/shared/server.config.js';
import { compressionFilter } from './compression.middleware.js';
import { CrossConfig } from './cross.config.js';
import { crossFilter } from './cross.middleware.js';
import { FilterOrder } from './filter-order.js';
import { ExcludeConfig, FallbackConfig, FileConfig } from './filter.config.js';

type Filter = (exchange: Exchange) => Outcome;

const MULTIPART = /^\s*multipart\/form-data\s*(?:[;,]|$)/i;
const PAYLOAD_TOO_LARGE = new GatewayError(400, 403, 'Payload too large!');

function healthFilter(config: HealthConfig): Filter {
  const prefixes = healthPrefixes(config);
  return ({ path }) => {
    for (const prefix of prefixes) if (path.startsWith(prefix)) return { internalPath: path };
  };
}

function fileFilter({ maxSize }: FileConfig): Filter {
  const maxBytes = maxSize * 2 ** 20;
  return ({ body, headers }) => {
    if (!body.present || !headers.getAll('content-type').some((type) => MULTIPART.test(type))) return;
    if (body.length === undefined) body.limit(maxBytes, PAYLOAD_TOO_LARGE);
    else if (body.length > maxBytes) return PAYLOAD_TOO_LARGE;
  };
}

/** It keeps paths from the upstream, so like a guard it covers their other spellings. */
function excludeFilter({ paths }: ExcludeConfig): Filter {
  const patterns = paths.map((pattern) => compileAnt(pattern));
  const isExcluded = (path: string) => patterns.some((matches) => matches(path));
  return ({ path }) => (isExcluded(path) || plainSpellings(path).some(isExcluded) ? { status: 200 } : undefined);
}

function fallbackFilter({ paths }: FallbackConfig): Filter {
  return ({ path }) => (paths.includes(path) ? { internalPath: path } : undefined);
}

export interface WebFilter {
  readonly name: keyof typeof FilterOrder;
  readonly run: Filter;
}

/** The filters that are enabled, in their order. They touch nothing but the exchange. */
export function webFilters(config: LoadedConfig): WebFilter[] {
  const ifEnabled = <C extends { enabled: boolean }>(name: WebFilter['name'], group: C, make: (group: C) => Filter) =>
    group.enabled ? [{ name, run: make(group) }] : [];
  return [
    ...ifEnabled('cross', config.get(CrossConfig), crossFilter),
    ...ifEnabled('health', config.get(HealthConfig), healthFilter),
    ...ifEnabled('file', config.get(FileConfig), fileFilter),
    ...ifEnabled('exclude', config.get(ExcludeConfig), excludeFilter),
    ...ifEnabled('fallback', config.get(FallbackConfig), fallbackFilter),
    ...ifEnabled('compression', config.get(ServerConfig).compression, compressionFilter),
  ];
}

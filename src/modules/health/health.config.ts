import { Bool, ConfigGroup, List } from '../config/decorators.js';

export const HEALTH_PATHS = ['/actuator/health', '/health_check'];
export const LIVENESS_PATH = '/actuator/health/liveness';
export const READINESS_PATH = '/actuator/health/readiness';

const PROBES = new Set([...HEALTH_PATHS, LIVENESS_PATH, READINESS_PATH]);

@ConfigGroup('shenyu.health', 'The health endpoints.')
export class HealthConfig {
  @Bool({ doc: 'Serves the health endpoints on the gateway port.' })
  enabled = false;

  @List({ doc: "A path that starts with one of these goes to the gateway's own endpoints and is never proxied." })
  paths = [...HEALTH_PATHS];
}

/** An empty list has ShenYu's meaning. */
export const healthPrefixes = ({ paths }: HealthConfig): string[] =>
  paths.length > 0 ? paths : ['/actuator', '/health_check'];

export const isProbe = (config: HealthConfig, path: string): boolean =>
  config.enabled && PROBES.has(path) && healthPrefixes(config).some((prefix) => path.startsWith(prefix));

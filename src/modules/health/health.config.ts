import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, List, Text } from '../config/index.js';

export const HEALTH_PATHS = ['/actuator/health', '/health_check'];
export const LIVENESS_PATH = '/actuator/health/liveness';
export const READINESS_PATH = '/actuator/health/readiness';

const PROBES = new Set([...HEALTH_PATHS, LIVENESS_PATH, READINESS_PATH]);

@ConfigGroup('shenyu.health', 'The health endpoints.')
export class HealthConfig {
  @Bool({ doc: 'Serves the health endpoints on `server.port`. A management port serves them whatever this says.' })
  enabled = false;

  @List({ doc: "A path that starts with one of these goes to the gateway's own endpoints and is never proxied." })
  paths = [...HEALTH_PATHS];
}

@ConfigGroup('management.endpoint.health', "Spring Boot's setting for the health endpoints.")
export class HealthDetailsConfig implements ChecksItself {
  @Text({ doc: "`always` adds each check's result as `components`. `never` and `when-authorized` leave them out." })
  showDetails = 'never';

  isShown(): boolean {
    return this.showDetails.trim().toLowerCase() === 'always';
  }

  check(): KeyFinding[] {
    if (/^(always|never|when[-_]?authorized)$/i.test(this.showDetails.trim())) return [];
    return [
      { key: 'showDetails', message: 'is not always, never or when-authorized, and is read as never', warning: true },
    ];
  }
}

/** As in ShenYu, an empty list stands for these two prefixes. */
export const healthPrefixes = ({ paths }: HealthConfig): string[] =>
  paths.length > 0 ? paths : ['/actuator', '/health_check'];

export const isProbePath = (path: string): boolean => PROBES.has(path);

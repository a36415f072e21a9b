export { HEALTH_PATHS, HealthConfig, healthPrefixes, isProbe } from './health.config.js';
export { HealthModule } from './health.module.js';

export { HEALTH_PATHS, HealthConfig, healthPrefixes, isProbePath } from './health.config.js';
export { HealthModule } from './health.module.js';

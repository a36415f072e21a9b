import { ConfigError } from '../common/config-error.js';
import { findNeverWinning, loadRoutes, RoutesFileConfig } from '../modules/routes-file/index.js';
import { loadNamedConfig } from './config-option.js';
import { report } from './report.js';

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Runs the loaders that `start` runs, and opens no port or connection. */
export async function validate(options: { config?: string }): Promise<void> {
  const config = await loadNamedConfig(options.config);
  let routes;
  try {
    routes = loadRoutes(config.get(RoutesFileConfig), config);
  } catch (error) {
    throw error instanceof ConfigError ? new ConfigError(error.faults, [...config.warnings, ...error.warnings]) : error;
  }
  report('warning', config.warnings);
  if (routes) report('warning', [...routes.warnings, ...routes.locate(findNeverWinning(routes.records))]);
  console.log(`${config.file} is valid`);
  if (!routes) return;
  const { SELECTOR, RULE } = routes.records;
  console.log(`${routes.file} is valid: ${counted(SELECTOR.length, 'selector')}, ${counted(RULE.length, 'rule')}`);
}

import { existsSync } from 'node:fs';
import { Option } from 'commander';
import { preload } from '../common/process/preload.js';
import type { LoadedConfig } from '../modules/config/index.js';
import { CommandError } from './command-error.js';

const USUAL_FILES = ['config/application.yml', 'application.yml'];

export const configOption = (): Option =>
  new Option('-c, --config <file>', `YAML, JSON or .properties (default: ${USUAL_FILES.join(', else ')})`);

/** Loads what `--config` names, with the process's environment and `--a.b=value` arguments. */
export async function loadNamedConfig(file = USUAL_FILES.find(existsSync)): Promise<LoadedConfig> {
  if (file === undefined) {
    throw new CommandError(`there is no ${USUAL_FILES.join(' or ')} here; give --config FILE, or run "yugate init"`);
  }
  // Importing the modules registers their config classes.
  await preload(new URL('../app.module.js', import.meta.url));
  const { loadConfig } = await import('../modules/config/index.js');
  return loadConfig({ file, args: process.argv.slice(2) });
}

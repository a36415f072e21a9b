import { createRequire } from 'node:module';
import { Command } from 'commander';
import { ConfigError } from '../modules/config/config-error.js';
import { isSettingArgument } from '../modules/config/sources/argument-source.js';
import { CommandError } from './command-error.js';
import { configOption, loadNamedConfig } from './config-option.js';
import { report } from './report.js';

const SETTINGS_HELP = `
Any key of the configuration can be set by an argument or a variable:
  yugate --server.port=8080
  SERVER_PORT=8080 yugate`;

/** Each command imports its code when it runs, so that `--help` is quick and `start` loads no more than it needs. */
function createProgram(): Command {
  const { version, description } = createRequire(import.meta.url)('../../package.json') as Record<string, string>;
  const program = new Command('yugate').description(description ?? '').version(version ?? '');
  program.addHelpText('after', SETTINGS_HELP).showHelpAfterError('Run "yugate --help" for the commands and options.');

  program
    .command('start', { isDefault: true })
    .description('run the gateway (the default)')
    .addOption(configOption())
    .action(async (options: { config?: string }) => {
      const config = await loadNamedConfig(options.config);
      const { start } = await import('./start.command.js');
      await start(config);
    });

  program
    .command('validate')
    .description('check the configuration and the routes file, and start nothing')
    .addOption(configOption())
    .action(async (options: { config?: string }) => {
      const config = await loadNamedConfig(options.config);
      report('warning', config.warnings);
      console.log(`${config.file} is valid`);
    });
  return program;
}

export async function run(args: readonly string[]): Promise<void> {
  try {
    const own = args.filter((argument) => !isSettingArgument(argument));
    await createProgram().parseAsync(own, { from: 'user' });
  } catch (error) {
    if (error instanceof ConfigError) {
      report('warning', error.warnings);
      report('error', error.faults);
    } else if (error instanceof CommandError) report('error', [error.message]);
    else throw error;
    process.exitCode = 1;
  }
}

import { createRequire } from 'node:module';
import { Command } from 'commander';
import { ConfigError } from '../common/config-error.js';
import { capYoungGeneration } from '../common/process/cap-young-generation.js';
import { nearest } from '../common/text/nearest.js';
import { isSettingArgument } from '../common/text/setting-argument.js';
import { CommandError } from './command-error.js';
import { configOption, loadNamedConfig } from './config-option.js';
import { addExplainCommand } from './explain.command.js';
import { keyOption, urlOption } from './gateway-client.js';
import { ReloadSignal } from './reload-signal.js';
import { report } from './report.js';

const SETTINGS_HELP = `
Any key of the configuration can be set by an argument or a variable:
  yugate --server.port=8080
  SERVER_PORT=8080 yugate`;

/** `start` is the default command, so it is given any word that is not another's name. */
function unknownCommand(program: Command, word: string): CommandError {
  const names = program.commands.map((command) => command.name());
  const meant = nearest(word, names);
  const advice = meant ? `the nearest is "${meant}"` : `the commands are ${names.join(', ')}`;
  const hint = word.includes('.') ? 'give a file with --config' : advice;
  return new CommandError(`unknown command "${word}"; ${hint}`);
}

/** Each command imports its code when it runs, so that `--help` is quick and `start` loads no more than it needs. */
function createProgram(launcherExit: AbortSignal | undefined): Command {
  const { version, description } = createRequire(import.meta.url)('../../package.json') as Record<string, string>;
  const program = new Command('yugate').description(description ?? '').version(version ?? '');
  program.addHelpText('after', SETTINGS_HELP).showHelpAfterError('Run "yugate --help" for the commands and options.');

  program
    .command('start', { isDefault: true })
    .description('run the gateway (the default)')
    .addOption(configOption())
    .allowExcessArguments()
    .action(async (options: { config?: string }, { args: [stray] }: Command) => {
      if (stray !== undefined) throw unknownCommand(program, stray);
      capYoungGeneration();
      // This comes early, because loading the modules takes most of the start.
      const reloadSignal = new ReloadSignal();
      const config = await loadNamedConfig(options.config);
      const { start } = await import('./start.command.js');
      await start(config, reloadSignal, launcherExit);
    });

  program
    .command('validate')
    .description('check the configuration and the routes file, and start nothing')
    .addOption(configOption())
    .option('--strict', 'fail on warnings too')
    .option('--extensions', 'load the extensions, which runs their code, and check their routes too')
    .action(async (options: object) => (await import('./validate.command.js')).validate(options));

  addExplainCommand(program);

  program
    .command('export')
    .description("write a running gateway's routes as a routes file, each secret as a ${NAME}")
    .addOption(urlOption())
    .addOption(keyOption())
    .option('-o, --output <file>', 'where to write it (default: standard output)')
    .action(async (options: object) => (await import('./export.command.js')).exportRoutes(options));

  program
    .command('init')
    .description('write a starter application.yml and routes.yml')
    .argument('[folder]', 'where to write them', '.')
    .option('--force', 'overwrite files that exist')
    .action(async (folder: string, options: object) => (await import('./init.command.js')).init(folder, options));
  return program;
}

/** Runs a command. A gateway that it starts also stops when `launcherExit` is aborted. */
export async function run(args: readonly string[], launcherExit?: AbortSignal): Promise<void> {
  try {
    const own = args.filter((argument) => !isSettingArgument(argument));
    await createProgram(launcherExit).parseAsync(own, { from: 'user' });
  } catch (error) {
    if (error instanceof ConfigError) {
      report('warning', error.warnings);
      report('error', error.faults);
    } else if (error instanceof CommandError) report('error', [error.message]);
    else throw error;
    process.exitCode = 1;
  }
}

import { launch } from '../../support/gateway.js';

/** Runs a program to its end, and gives its standard output. If it fails, the error holds all that it printed. */
export async function run(command, args, options) {
  const { child, exited, output } = launch(command, args, options);
  let stdout = '';
  child.stdout.on('data', (chunk) => (stdout += chunk));
  const code = await exited;
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${code}:\n${output()}`);
  return stdout;
}

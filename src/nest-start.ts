// The program that `nest start` runs, as `nest-cli.json` says. It is `main.ts` with one addition.
//
// The Nest CLI runs its program through a shell, which passes no signal on, and it takes the shell's exit for the
// program's. So when the shell is gone, either the CLI has stopped, or `--watch` is already starting the next gateway
// on the same port. In both cases this one has to give the port up at once.
import 'reflect-metadata';

const POLL_MS = 50;

const launcher = process.ppid;
const launcherExit = new AbortController();
setInterval(() => process.ppid === launcher || launcherExit.abort(), POLL_MS).unref();

const { run } = await import('./cli/program.js');
await run(process.argv.slice(2), launcherExit.signal);

// What the helpers of the real servers share.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onCleanup } from '../../support/cleanup.js';
import { LOOPBACK, until } from '../../support/net.js';

/** Unlike `launch`, this does not end the program with the current test, which may only have restarted it. */
function spawnServer(command, args, options = {}) {
  const env = { ...process.env, ...options.env };
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options, env });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => (output += chunk));
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  child.on('exit', () => process.off('exit', kill));
  return {
    isRunning: () => child.exitCode === null,
    output: () => output,
    send: (signal) => child.kill(signal),
    stop: (signal) => (child.kill(signal), exited),
  };
}

/**
 * Starts a server and waits until `isUp` stops throwing. A restart keeps its port, its data and its lifetime.
 * `isUp` gets a function that launches the server again, for one that has come up broken.
 */
export async function startRestartable({ port, command, args, options, isUp }) {
  let program;
  onCleanup(() => program?.stop('SIGKILL'));
  const relaunch = async (whileDown) => {
    await program.stop('SIGKILL');
    whileDown();
    program = spawnServer(command, args, options);
  };
  const start = async () => {
    program = spawnServer(command, args, options);
    await until(() => program.isRunning() && isUp(relaunch), 120_000);
    if (!program.isRunning()) throw new Error(`${command} did not start:\n${program.output()}`);
  };
  const stop = (signal = 'SIGTERM') => program.stop(signal);
  /** Freezes the server, whose sockets stay open, until the test ends or calls the function that this gives. */
  const hang = () => {
    const resume = () => program.send('SIGCONT');
    program.send('SIGSTOP');
    onCleanup(resume);
    return resume;
  };
  await start();
  const address = `${LOOPBACK}:${port}`;
  return { port, address, url: `http://${address}`, start, stop, hang, restart: () => stop().then(start) };
}

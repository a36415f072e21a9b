// What the helpers of the real servers share.
import { launch } from '../../support/gateway.js';
import { LOOPBACK, until } from '../../support/net.js';

/**
 * Starts a server and waits until `isUp` stops throwing. A restart keeps its port and its data.
 * `isUp` gets a function that launches the server again, for one that has come up broken.
 */
export async function startRestartable({ port, command, args, options, isUp }) {
  let program;
  const start = async () => {
    program = launch(command, args, options);
    const running = () => program.child.exitCode === null;
    const relaunch = async (whileDown) => {
      await program.stop();
      whileDown();
      program = launch(command, args, options);
    };
    await until(() => running() && isUp(relaunch), 120_000);
    expect(running(), `${command} did not start:\n${program.output()}`).toBeTruthy();
  };
  const stop = (signal = 'SIGTERM') => program.stop(signal);
  await start();
  const address = `${LOOPBACK}:${port}`;
  return { port, address, url: `http://${address}`, start, stop, restart: () => stop().then(start) };
}

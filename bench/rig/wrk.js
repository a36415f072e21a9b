import { fileURLToPath } from 'node:url';
import { LOOPBACK } from '../../test/support/net.js';
import { requestsOf } from '../scenes.js';
import { REPLY } from './backend.js';

const SCRIPT = fileURLToPath(new URL('load.lua', import.meta.url));
let runs = 0;

/** Puts a scene's load on a port, and checks the status and body of every reply. One that is wrong or lost throws. */
export async function runWrk(rig, { name, port }, scene, seconds) {
  const lines = requestsOf(scene).map(({ path, authorization = '' }) => `${path}\t${authorization}\n`);
  const load = ['-t1', `-c${scene.connections}`, `-d${seconds}s`, '--timeout', '60s', '-s', SCRIPT];
  const scriptArguments = [String(scene.bodyBytes ?? 0), scene.unique ? String(++runs) : '-', REPLY];
  const command = ['wrk', ...load, `http://${LOOPBACK}:${port}`, '--', ...scriptArguments];
  const { wrong, lost, example, ...figures } = await rig
    .launchHelper({ command, files: { 'requests.txt': lines.join('') } })
    .result();
  if (wrong > 0) throw new Error(`${name} gave ${wrong} wrong replies in ${scene.name}, such as: ${example}`);
  if (lost > 0) throw new Error(`${name} lost ${lost} requests in ${scene.name} to socket errors`);
  return figures;
}

import { fileURLToPath } from 'node:url';
import { LOOPBACK } from '../../test/support/net.js';
import { requestsOf } from '../scenes.js';
import { REPLY } from './backend.js';
import { WrongReply } from './wrong-reply.js';

const SCRIPT = fileURLToPath(new URL('load.lua', import.meta.url));
let runs = 0;

/**
 * Puts a scene's load on a port, and checks the status and body of every reply. One that is wrong or lost rejects
 * `figures`. `interrupt` ends the load before its time.
 */
export function startWrk(rig, { name, port }, scene, seconds) {
  const lines = requestsOf(scene).map(({ path, authorization = '' }) => `${path}\t${authorization}\n`);
  const load = ['-t1', `-c${scene.connections}`, `-d${seconds}s`, '--timeout', '60s', '-s', SCRIPT];
  const scriptArguments = [scene.bodyBytes ?? 0, scene.unique ? ++runs : '-', REPLY, scene.pauseMs ?? 0].map(String);
  const command = ['wrk', ...load, `http://${LOOPBACK}:${port}`, '--', ...scriptArguments];
  const { result, interrupt } = rig.launchHelper({ command, files: { 'requests.txt': lines.join('') } });
  const figures = result().then(({ wrong, lost, example, ...rest }) => {
    if (wrong > 0) throw new WrongReply(`${name} gave ${wrong} wrong replies in ${scene.name}, such as: ${example}`);
    if (lost > 0) throw new WrongReply(`${name} lost ${lost} requests in ${scene.name} to socket errors`);
    return rest;
  });
  return { figures, interrupt };
}

export const runWrk = (...load) => startWrk(...load).figures;

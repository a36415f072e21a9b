import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK } from '../../test/support/net.js';
import { requestsOf } from '../scenes.js';
import { REPLY } from './backend.js';
import { WrongReply } from './wrong-reply.js';

const SMALLEST_BATCH = 1000;

/** Sends `count` requests. Gives their rate, and the microseconds that each took. */
async function runBatch(rig, { name, port }, scene, count) {
  const uris = requestsOf(scene).map(({ path }) => `http://${LOOPBACK}:${port}${path}\n`);
  const load = [`-n${count}`, `-c${scene.connections}`, `-m${scene.streams}`, '--connection-inactivity-timeout=60'];
  const command = ['h2load', ...load, '--input-file=uris.txt', '--log-file=log.tsv'];
  const program = rig.launchHelper({ command, files: { 'uris.txt': uris.join('') } });
  const output = await program.finalOutput();
  const summary = /([\d.]+) req\/s.* (\d+) succeeded.*\((\d+)\) data/s.exec(output);
  if (!summary) throw new Error(`h2load gave no summary:\n${output}`);
  const [perSecond, succeeded, bytes] = summary.slice(1).map(Number);

  // A line has the start, the status and the duration of a request.
  const lines = readFileSync(join(program.cwd, 'log.tsv'), 'utf8').split('\n').filter(Boolean);
  const replies = lines.map((line) => line.split('\t').map(Number));
  const wrong = replies.filter(([, status]) => status !== 200);
  if (wrong.length > 0)
    throw new WrongReply(`${name} gave ${wrong.length} wrong replies in ${scene.name}, such as: ${wrong[0][1]}`);
  if (succeeded < count) throw new WrongReply(`${name} lost ${count - succeeded} requests in ${scene.name}`);
  if (bytes !== count * REPLY.length)
    throw new WrongReply(`${name} sent ${bytes} bytes of body in ${scene.name}, not ${count * REPLY.length}`);
  return { perSecond, durations: replies.map(([, , duration]) => duration) };
}

/**
 * Puts a scene's load on a port over HTTP/2, by prior knowledge, for about `duration` seconds. A timed run would end
 * with replies under way and so with an inexact count of bytes. Hence batches, each sized for the time that is left.
 */
export async function runH2load(rig, instance, scene, duration) {
  const batches = [];
  let seconds = 0;
  for (let count = SMALLEST_BATCH; count >= SMALLEST_BATCH;) {
    const { perSecond, durations } = await runBatch(rig, instance, scene, count);
    batches.push(durations);
    seconds += count / perSecond;
    count = Math.floor(perSecond * (duration - seconds));
  }
  const sorted = Float64Array.from(batches.flat()).sort();
  const percentileMs = (share) => sorted[Math.floor(share * sorted.length)] / 1000;
  return { requests: sorted.length, seconds, p50Ms: percentileMs(0.5), p99Ms: percentileMs(0.99) };
}

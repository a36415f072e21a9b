// Runs plays against a gateway, many at a time because they mostly wait.
import { setTimeout as delay } from 'node:timers/promises';
import { judge, traceOf } from './judge.js';
import { POLL_MS } from './play.js';

const AT_A_TIME = 24;

/** An outcome must still hold after this long, so that late extra bytes are seen. */
const SETTLE_MS = 120;

/** This stays below the gateway's own timers, whose closing of a connection would let a faulty case pass. */
const SILENCE_MS = 8000;

/** A known failure always waits for the whole of its limit. */
const KNOWN_SILENCE_MS = 1500;

const bytesMoved = ({ sides }) => sides.reduce((sum, { socket }) => sum + socket.bytesRead + socket.bytesWritten, 0);

/** The limit is on silence, and counts polls, so that a busy machine slows a case down without failing it. */
async function awaitVerdict(play) {
  const limitMs = play.spec.fails ? KNOWN_SILENCE_MS : SILENCE_MS;
  let moved;
  let quietPolls = 0;
  for (;;) {
    await delay(POLL_MS);
    const bytes = bytesMoved(play);
    quietPolls = bytes === moved ? quietPolls + 1 : 0;
    moved = bytes;
    const reason = judge(play) ?? (await delay(SETTLE_MS).then(() => judge(play)));
    if (!reason || quietPolls * POLL_MS >= limitMs) return reason;
  }
}

async function run(play, port) {
  const client = play.runClient(port);
  const reason = await awaitVerdict(play);
  const failure = reason && [`[${play.spec.rule}] ${reason}`, ...traceOf(play)].join('\n');
  play.end();
  await client;
  return failure;
}

/** Gives a map from the name of each case to its failure, which is undefined where it passed. */
export async function runAll(plays, port) {
  const failures = new Map();
  const queue = plays.values();
  const work = async () => {
    for (const play of queue) failures.set(play.spec.name, await run(play, port));
  };
  await Promise.all(Array.from({ length: AT_A_TIME }, work));
  return failures;
}

import { once } from 'node:events';
import { connect } from 'node:http2';
import { setTimeout as delay } from 'node:timers/promises';
import { LOOPBACK, request } from '../../test/support/net.js';

const LIMIT_MS = 300_000;

async function requestByHttp2(port, path) {
  // A session's error also ends its stream, which reports it.
  const session = connect(`http://${LOOPBACK}:${port}`).on('error', () => {});
  try {
    const stream = session.request({ ':path': path });
    const [[headers], chunks] = await Promise.all([once(stream, 'response'), stream.toArray()]);
    return { status: headers[':status'], text: chunks.join('') };
  } finally {
    session.destroy();
  }
}

/** Resolves with the milliseconds from a program's launch to its first reply with the `expected` body. */
export async function untilAnswered(name, program, port, { path, expected, http2, ...options }) {
  const ask = http2 ? requestByHttp2 : request;
  const elapsedMs = () => performance.now() - program.launchedAt;
  let last = 'nothing';
  while (program.isRunning() && elapsedMs() < LIMIT_MS) {
    const { status, text } = await ask(port, path, options).catch(({ message }) => ({ text: message }));
    if (status === 200 && text === expected) return elapsedMs();
    last = `${status ?? 'no reply'}: ${text.slice(0, 200)}`;
    // Each question costs a program that is starting some of its core, so the gaps grow: to 1% of the time so far.
    await delay(Math.max(2, elapsedMs() / 100));
  }
  throw new Error(`${name} never gave the expected reply to ${path} (${last})\n${program.output()}`);
}

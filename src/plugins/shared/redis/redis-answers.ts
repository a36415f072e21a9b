import { withTimeout } from '../../../common/timeout.js';

export const COMMAND_MS = 1000;
export const RETRY_MS = 500;

/** Replies that say that this server is of no use for now. Before Redis 7, one from within a script has a preamble. */
const UNFIT_SERVER = /(?:^| -)(?:READONLY|MASTERDOWN|LOADING|NOAUTH|WRONGPASS)\b/;

/** The server works, and has refused this one command. */
export const isRefusal = (error: unknown): boolean =>
  error instanceof Error && error.name === 'ReplyError' && !UNFIT_SERVER.test(error.message);

export function answerWithin<T>(limitMs: number, work: Promise<T>): Promise<T> {
  return withTimeout(work, limitMs, () => {
    throw new Error(`no answer in ${limitMs} ms`);
  });
}

/** For a command that only tests the server, which a hardened one may have renamed or forbidden. */
export async function anyAnswer(command: Promise<unknown>): Promise<void> {
  try {
    await command;
  } catch (error) {
    if (!isRefusal(error)) throw error;
  }
}

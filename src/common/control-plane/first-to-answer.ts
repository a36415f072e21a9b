import { pause } from './backoff.js';

const HEAD_START_MS = 500;

/** The same list, begun at `offset` and wrapped around. */
export const rotated = <T>(list: readonly T[], offset: number): T[] =>
  list.map((_, index) => list[(offset + index) % list.length]!);

/**
 * Opens a session with the first member of a cluster that answers. Each has a head start on the next, so a hung member
 * costs only that, and a slow one is not given up. The others' signals abort. If all fail, it throws the first one's error.
 */
export async function firstToAnswer<Member, Session>(
  members: readonly Member[],
  signal: AbortSignal,
  open: (member: Member, signal: AbortSignal) => Promise<Session>,
): Promise<Session> {
  const entrants = members.map((member) => ({ member, lost: new AbortController() }));
  const openings = entrants.map(async ({ member, lost }, place) => {
    const own = AbortSignal.any([signal, lost.signal]);
    await pause(place * HEAD_START_MS, own);
    own.throwIfAborted();
    return { place, session: await open(member, own) };
  });
  const winner = await Promise.any(openings).catch((error: AggregateError) => Promise.reject(error.errors[0] as Error));
  entrants.forEach(({ lost }, place) => place === winner.place || lost.abort());
  return winner.session;
}

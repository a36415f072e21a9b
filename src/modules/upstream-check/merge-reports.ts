import type { UpstreamReport, UpstreamState } from './upstream-check.topics.js';

/** Fewer failures in a row may be chance, such as a connection that the upstream closed at a bad moment. */
const FAILING_AFTER = 3;
/** Only a response proves that an upstream is back, and an idle route gets none. So old failures are forgotten. */
const FAILURE_MEMORY_MS = 60_000;

function failingOf(reports: readonly UpstreamReport[]): UpstreamState['failing'] {
  // A response in any worker outdates the failures that the others saw before it.
  const horizonMs = Math.min(FAILURE_MEMORY_MS, ...reports.map(({ responseAgeMs }) => responseAgeMs));
  const recent = reports
    .flatMap(({ failures }) => (failures && failures.ageMs < horizonMs ? failures : []))
    .sort((a, b) => a.ageMs - b.ageMs);
  const inARow = recent.reduce((sum, failures) => sum + failures.inARow, 0);
  return inARow >= FAILING_AFTER ? { inARow, lastError: recent[0]!.lastError } : undefined;
}

/** Joins what the workers report of one upstream. One that any worker has ejected counts as ejected. */
export function mergeReports(reports: readonly UpstreamReport[], probeError: string | undefined): UpstreamState {
  const { origin, healthy, probed } = reports[0]!;
  return {
    origin,
    healthy,
    ejected: reports.some(({ ejected }) => ejected),
    probed,
    inFlight: reports.reduce((sum, { inFlight }) => sum + inFlight, 0),
    lastError: probeError,
    failing: failingOf(reports),
  };
}

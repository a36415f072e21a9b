import { readFileSync } from 'node:fs';

const textOf = (version) =>
  readFileSync(new URL(`../../../shared/recordings/admin-${version}.json`, import.meta.url), 'utf8');

/** What a real admin published, with its two upstreams moved to `a` and `b`. */
export function readRecording(version, a, b) {
  return JSON.parse(textOf(version).replace(/\b1818([12])\b/g, (_, last) => (last === '1' ? a : b).port));
}

export const stepNames = (version) => JSON.parse(textOf(version)).steps.map(({ name }) => name);

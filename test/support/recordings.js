import { readFileSync } from 'node:fs';

/** What a real admin published, with its two upstreams moved to `a` and `b`. */
export function readRecording(version, a, b) {
  const text = readFileSync(new URL(`../../../shared/recordings/admin-${version}.json`, import.meta.url), 'utf8');
  return JSON.parse(text.replace(/\b1818([12])\b/g, (_, last) => (last === '1' ? a : b).port));
}

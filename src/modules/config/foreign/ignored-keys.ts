import type { Settings } from '../sources/settings.js';
import { canonical, type Entry, segmentsOf } from '../sources/source.js';
import { type ForeignKeys, foreignRowFor } from './foreign-keys.js';

const MAX_NAMED = 5;

const withoutIndex = (key: string) => key.replace(/\[\d+\]$/, '');

/** Spring's convention: `a.b.enabled: false` turns off all that is set below `a.b`. */
export function isSwitchedOff(key: string, settings: Settings): boolean {
  const segments = segmentsOf(key).slice(0, 8);
  const switches = segments.map((_, index) => [...segments.slice(0, index + 1), 'enabled'].join('.'));
  return switches.some((name) => settings.isFalse(name));
}

function warningFor(entries: readonly Entry[], advice: string): string {
  const keys = [...new Set(entries.map(({ key }) => withoutIndex(key)))];
  const more = keys.length > MAX_NAMED ? ` and ${keys.length - MAX_NAMED} more` : '';
  const names = keys.slice(0, MAX_NAMED).join(', ') + more;
  return `${entries[0]!.where}: ${names} ${keys.length > 1 ? 'are' : 'is'} ignored: ${advice}`;
}

/** One warning for each row of the table that these entries need. A value is never shown, as it may be a secret. */
export function warnOfForeignKeys(
  entries: readonly Entry[],
  settings: Settings,
  bound: ReadonlyMap<string, unknown>,
): string[] {
  const boundValue = (key: string) => bound.get(canonical(key));
  const isOff = (key: string) => boundValue(key) === false || settings.isFalse(key);
  const byRow = new Map<ForeignKeys, Entry[]>();
  // Of several entries for one key, the last is the one in force.
  for (const entry of new Map(entries.map((each) => [canonical(each.key), each])).values()) {
    const row = foreignRowFor(entry.key);
    if (!row?.advice) continue;
    const text = settings.expanded(entry) ?? entry.text;
    const setting = { text, isSwitchedOff: isSwitchedOff(entry.key, settings), isOff, boundValue };
    if (text === '' || (row.isHarmless?.(setting) ?? setting.isSwitchedOff)) continue;
    if (!byRow.has(row)) byRow.set(row, []);
    byRow.get(row)!.push(entry);
  }
  return [...byRow].map(([row, ignored]) => warningFor(ignored, row.advice!));
}

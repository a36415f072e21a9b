import type { KeyFinding } from '../../common/key-finding.js';
import { compileRegex } from '../../core/patterns/safe-regex.js';

/** The fault of a key whose value should be a regular expression, if it has one. */
export function regexFaults(key: string, source: string): KeyFinding[] {
  try {
    compileRegex(source);
    return [];
  } catch {
    return [{ key, message: 'must be a regular expression' }];
  }
}

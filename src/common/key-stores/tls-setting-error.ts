import type { KeyFinding } from '../key-finding.js';

/** A fault of the listener's TLS settings, or of a file that they name. `key` is the setting, within its group. */
export class TlsSettingError extends Error {
  constructor(
    readonly key: string,
    message: string,
  ) {
    super(message);
  }
}

/** What `check` finds, or the fault that it throws. */
export function findingsOf(check: () => KeyFinding[]): KeyFinding[] {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof TlsSettingError)) throw error;
    return [{ key: error.key, message: error.message }];
  }
}

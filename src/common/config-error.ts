import { printable } from './text/printable.js';

/** Everything that is wrong with a file, each fault as one line that says where it is. */
export class ConfigError extends Error {
  readonly faults: string[];

  /** `warnings` come along because a misspelt key is often why another is missing. */
  constructor(
    faults: readonly string[],
    readonly warnings: readonly string[] = [],
  ) {
    const lines = faults.map(printable);
    super(lines.join('\n'));
    this.faults = lines;
  }
}

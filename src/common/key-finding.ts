/** A fault of a configuration key, or a warning. `key` is relative to the config class that reports it. */
export interface KeyFinding {
  readonly key: string;
  readonly message: string;
  readonly warning?: boolean;
  /** What `key` is relative to, when it belongs to another class. */
  readonly prefix?: string;
}

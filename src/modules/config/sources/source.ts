/** One key and its text, as written. */
export interface Entry {
  /** Dotted, with `[0]` for an item of a list. */
  readonly key: string;
  readonly text: string;
  /** For messages: `application.yml:12`, or the variable or argument. */
  readonly where: string;
  /** Placeholders in the text are not expanded. */
  readonly literal?: boolean;
  /** The name that it was written under, if that is an older ShenYu's name for `key`. */
  readonly formerKey?: string;
}

/** One document of a file, the environment or the arguments. Of two entries for one key, the later holds. */
export type Source = readonly Entry[];

/** `a.b[0]` is `a`, `b`, `0`. Dots inside brackets do not divide. */
export const segmentsOf = (key: string): string[] =>
  (key.match(/\[[^[\]]*\]|[^.[\]]+/g) ?? []).map((segment) => segment.replace(/^\[|\]$/g, ''));

/** The one spelling of camelCase, kebab-case and snake_case. */
export const canonical = (key: string): string =>
  segmentsOf(key)
    .map((segment) => segment.toLowerCase().replace(/[-_.]/g, ''))
    .join('.');

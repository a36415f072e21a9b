const NOT_TARGET_TEXT = /[^\x21-\xff]/;

/** Throws on a path and query that cannot be sent as they are. */
export function checkTarget(target: string): void {
  if (target === '' || NOT_TARGET_TEXT.test(target)) throw new Error('invalid request path');
}

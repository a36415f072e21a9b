// Ends what a test has started. Jest's environment opens a scope for each `describe` block and each test.

const scopes = () => (globalThis.cleanupScopes ??= []);

/**
 * Runs `cleanup` when the current test ends or, if called from `beforeAll`, when that `describe` block ends.
 * What was started last is ended first. Outside jest, call it within `withCleanup`.
 */
export function onCleanup(cleanup) {
  scopes().at(-1).push(cleanup);
}

/** Runs every cleanup even if one fails, and then throws the first failure. */
export async function closeScope(scope) {
  const failures = [];
  for (const cleanup of scope.reverse()) {
    try {
      await cleanup();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}

/** Runs `work`, and then ends all that it started. */
export async function withCleanup(work) {
  scopes().push([]);
  try {
    return await work();
  } finally {
    await closeScope(scopes().pop());
  }
}

const PATIENCE_MS = 2000;

/**
 * Waits for a question to the workers, but not for one that is stuck or has failed. Each worker sends its report
 * before it answers, so such a worker delays only its own numbers, and they are added when they arrive.
 */
export function withinPatience(asked: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PATIENCE_MS).unref();
    const done = () => {
      clearTimeout(timer);
      resolve();
    };
    asked.then(done, done);
  });
}

/** A function that a file exports. A thread imports the file once, so later edits to it are not seen. */
export interface TaskFile {
  /** An absolute path or a `file:` URL. */
  readonly file: string | URL;
  /** The name of the export. Absent means the default one. */
  readonly name?: string;
}

/** A function must be a named export of an extension's main file. It is reloaded with that extension. */
export type Task<Input, Output> = ((input: Input) => Output | Promise<Output>) | TaskFile;

export interface TaskOptions {
  /** Takes a waiting task out of the queue, and ends the thread of a running one. */
  readonly signal?: AbortSignal;
}

/** The worker threads of `shenyu.sharedPool`, for work that would hold up the event loop. */
export interface Tasks {
  /**
   * Runs `task` on a thread, or on the event loop while the pool is off. The input and the result are copied, as by
   * `structuredClone`. It rejects with what the task threw, or at once with a 503 `GatewayError` when the pool is full.
   */
  run<Input, Output = unknown>(task: Task<Input, Output>, input: Input, options?: TaskOptions): Promise<Output>;
}

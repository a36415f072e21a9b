/** The worker threads of `shenyu.sharedPool`. */
export type Tasks = object;

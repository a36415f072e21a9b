import type { Exports } from './bundle.js';
import { ThreadCopies } from './shared-bundle.js';
import { runTask, type TaskJob } from './task-job.js';
import { nameThisThread } from './thread-name.js';

nameThisThread();
const copies = new ThreadCopies<Exports>();

export default (job: TaskJob): Promise<Buffer> => runTask(job, (bundle) => copies.get(bundle, (exports) => exports));

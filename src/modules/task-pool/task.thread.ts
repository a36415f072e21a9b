import type { Exports } from '../../common/threads/bundle.js';
import { ThreadCopies } from '../../common/threads/shared-bundle.js';
import { nameThisThread } from '../../common/threads/thread-name.js';
import { runTask, type TaskJob } from './task-job.js';

nameThisThread();
const copies = new ThreadCopies<Exports>();

export default (job: TaskJob): Promise<Buffer> => runTask(job, (bundle) => copies.get(bundle, (exports) => exports));

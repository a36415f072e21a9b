import { Bool, ConfigGroup, Int, Size, Text } from '../config/index.js';

@ConfigGroup('shenyu.sharedPool', 'The threads that plugins hand heavy work to, in each worker process.')
export class SharedPoolConfig {
  @Bool({
    aliases: ['enable'],
    doc: 'Runs the tasks on threads. When false, they run on the event loop, where they delay other requests.',
  })
  enabled = false;

  @Text({ doc: "Names the pool in the log, and its threads in Linux's `top -H`." })
  prefix = 'shenyu-shared';

  @Int({ doc: 'How many threads are kept once they have started, however long they are idle.' })
  corePoolSize = 200;

  @Int({ min: 1, doc: 'The largest number of threads. There are never more threads than CPUs.' })
  maximumPoolSize = 2 ** 31 - 1;

  @Int({ doc: 'When there are more threads than `corePoolSize`, one that has been idle for this many ms ends.' })
  keepAliveTime = 60_000;

  @Size({
    doc: 'How many bytes of input all unfinished tasks may hold together. When not set, it is 80% of the heap limit.',
  })
  maxWorkQueueMemory?: number;

  @Size({ doc: 'Tasks are refused while fewer bytes than this are free, in the heap or in the machine or container.' })
  maxFreeMemory?: number;
}

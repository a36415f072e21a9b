import { Bool, ConfigGroup, Int, Size, Text } from '../config/index.js';

@ConfigGroup('shenyu.sharedPool', 'The threads that plugins hand heavy work to, in each worker process.')
export class SharedPoolConfig {
  @Bool({ aliases: ['enable'], doc: 'Runs tasks on threads. Off, they run on the event loop.' })
  enabled = false;

  @Text({ doc: "Names the pool in the log, and its threads in Linux's `top -H`." })
  prefix = 'shenyu-shared';

  @Int({ doc: 'Threads that stay, once started, however long they are idle.' })
  corePoolSize = 200;

  @Int({ min: 1, doc: 'The most threads; never more than the CPUs.' })
  maximumPoolSize = 2 ** 31 - 1;

  @Int({ doc: 'Milliseconds after which an idle thread beyond the core ends.' })
  keepAliveTime = 60_000;

  @Size({ doc: 'The most bytes of input that unfinished tasks may hold. Absent: 80% of the heap limit.' })
  maxWorkQueueMemory?: number;

  @Size({ doc: 'Tasks are refused while fewer bytes than this are free, in the heap or in the machine or container.' })
  maxFreeMemory?: number;
}

import type { KeyFinding } from '../../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, Int, Text } from '../../config/index.js';

@ConfigGroup('shenyu.scheduler', 'The threads that blocking extensions run on, in each worker process.')
export class SchedulerConfig implements ChecksItself {
  @Bool({ doc: 'Runs extensions that declare `blocking` off the event loop.' })
  enabled = false;

  @Text({ doc: '`fixed` keeps `threads` threads. `elastic` grows to the CPUs, and ends a thread idle for a minute.' })
  type = 'fixed';

  @Int({
    min: 1,
    doc: 'The number of threads in a `fixed` pool. It is capped at the number of CPUs, which is also the default.',
  })
  threads?: number;

  check(): KeyFinding[] {
    if (['fixed', 'elastic'].includes(this.type)) return [];
    return [{ key: 'type', message: 'is neither fixed nor elastic, and is read as elastic', warning: true }];
  }
}

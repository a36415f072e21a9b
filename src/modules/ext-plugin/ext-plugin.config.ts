import { LONGEST_TIMER_MS } from '../../core/timers.js';
import { Bool, ConfigGroup, Int, Text } from '../config/index.js';

const LONGEST_TIMER_S = Math.floor(LONGEST_TIMER_MS / 1000);

@ConfigGroup('shenyu.extPlugin', 'Plugins that are loaded from a folder while the gateway runs.')
export class ExtPluginConfig {
  @Bool({ doc: 'Scans the folder for extensions.' })
  enabled = true;

  @Text({ doc: 'The folder. Absent: `ext-lib` beside the config file if that exists, else `/ext/lib`.' })
  path?: string;

  @Int({ min: 1, doc: 'How many extensions a scan compiles at once.' })
  threads = 1;

  @Int({ min: 1, max: LONGEST_TIMER_S, doc: 'Seconds between scans.' })
  scheduleTime = 300;

  @Int({ max: LONGEST_TIMER_S, doc: 'Seconds from the scan at start-up to the first scheduled one.' })
  scheduleDelay = 30;
}

@ConfigGroup('yugate.extensions', 'Limits on extensions.')
export class ExtensionLimitsConfig {
  @Int({
    min: 1,
    doc: "Milliseconds that an extension's top-level code may take, and its `setup` and, outside a drain, its `dispose` too.",
  })
  loadTimeoutMs = 10_000;

  @Int({ min: 1, doc: 'Milliseconds that a blocking extension may run on after its request has ended.' })
  abandonAfterMs = 10_000;

  @Int({ min: 1, doc: 'Requests of one worker that may be in blocking extensions, or wait for them. More get 503.' })
  maxBlockingRequests = 1024;
}

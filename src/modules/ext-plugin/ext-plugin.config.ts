import { LONGEST_TIMER_MS } from '../../core/timers.js';
import { Bool, ConfigGroup, Int, Text } from '../config/index.js';

const LONGEST_TIMER_S = Math.floor(LONGEST_TIMER_MS / 1000);

@ConfigGroup('shenyu.extPlugin', 'Plugins that are loaded from a folder while the gateway runs.')
export class ExtPluginConfig {
  @Bool({ doc: 'Scans the folder for extensions.' })
  enabled = true;

  @Text({
    doc: 'The extension folder. The default is `ext-lib` beside the config file if that exists, and otherwise `/ext/lib`.',
  })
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
    doc: "The time limit, in milliseconds, for each of an extension's top-level code, `setup` and `dispose`. While the gateway stops, `dispose` has the rest of the drain instead.",
  })
  loadTimeoutMs = 10_000;

  @Int({
    min: 1,
    doc: 'How long a blocking extension may keep running after its request has ended, in milliseconds. Its thread is then replaced.',
  })
  abandonAfterMs = 10_000;

  @Int({
    min: 1,
    doc: 'How many requests of one worker may be running in blocking extensions, or waiting for them. Further requests get 503.',
  })
  maxBlockingRequests = 1024;
}

import { fileURLToPath } from 'node:url';
import { MATCH_SETTINGS } from '../gateways/shenyu-style.js';

const SUBJECT = fileURLToPath(new URL('route-load.subject.js', import.meta.url));

/** Gives `{ smallMs, largeMs, changeMs }`: loads of 1,000 and 10,000 routes, and one changed rule among the 10,000. */
export function measureRouteLoad(rig) {
  rig.progress('loading snapshots');
  const files = { 'application.yml': { shenyu: MATCH_SETTINGS, 'yugate.log.level': 'error' } };
  return rig.launchMeasured({ command: [process.execPath, '--expose-gc', SUBJECT], files }).result();
}

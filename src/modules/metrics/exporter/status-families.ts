import type { Problem } from '../../../core/model/changes.js';
import { GROUPS } from '../../../core/model/records.js';
import { sourcesOf, type StatusSections } from '../status-sections.js';
import { type Family, gauge, type Labels } from './family.js';

const SYNC_STATES = ['connecting', 'connected', 'disconnected'];

/** Makes gauges with one sample for each item that has a value. */
const gaugesOver =
  <Item>(items: readonly Item[], labelsOf: (item: Item) => Labels) =>
  (name: string, help: string, read: (item: Item) => number | boolean | undefined): Family =>
    gauge(
      name,
      help,
      items.flatMap((item) => {
        const value = read(item);
        return value === undefined ? [] : [{ labels: labelsOf(item), value: Number(value) }];
      }),
    );

const ageOf = (time: number | undefined): number | undefined =>
  time === undefined ? undefined : Math.max(0, Date.now() - time) / 1000;

export function statusFamilies(status: StatusSections, problems: readonly Problem[]): Family[] {
  const { upstreams = [], sync = [], notRunning = [] } = status;
  const byUpstream = gaugesOver(upstreams, ({ origin }) => ({ upstream: origin }));
  const bySource = gaugesOver(sourcesOf(status), ({ source }) => ({ source }));
  const states = sync.flatMap((item) => SYNC_STATES.map((state) => ({ item, state })));
  const byState = gaugesOver(states, ({ item, state }) => ({ source: item.source, state }));
  const byGroup = gaugesOver(GROUPS, (group) => ({ group }));
  return [
    byUpstream('yugate_upstream_healthy', '0 while the probes find the upstream down.', (it) => it.healthy),
    byUpstream('yugate_upstream_ejected', '1 while it is left out after connection failures.', (it) => it.ejected),
    byUpstream('yugate_upstream_requests_in_flight', 'Calls to the upstream now under way.', (it) => it.inFlight),
    byState('yugate_sync_state', '1 for the state that the source is in.', ({ item, state }) => item.state === state),
    bySource('yugate_sync_stale', '1 while the routes in force may be behind the source.', (it) => it.stale),
    bySource('yugate_sync_change_age_seconds', 'Time since the last change.', (it) => ageOf(it.lastChangeAt)),
    bySource('yugate_sync_contact_age_seconds', 'Time since the source was heard.', (it) => ageOf(it.lastContactAt)),
    byGroup(
      'yugate_rejected_records',
      'Records that are not in force as written.',
      (group) => problems.filter((problem) => problem.group === group).length,
    ),
    gauge('yugate_plugins_not_running', 'Plugins that are configured but cannot run.', notRunning.length),
  ];
}

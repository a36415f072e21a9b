import type { Change } from '../../../core/model/changes.js';
import { GROUPS } from '../../../core/model/records.js';
import { isJunk } from '../admin-records.js';
import { changesOf, type DataFrame } from './frames.js';

/** What arrives between asking admin for everything and the end of its answer. */
export class AdminSnapshot {
  /** Without its plugins it is no snapshot: the admin is a follower, or does not know the namespace. */
  hasPlugins = false;
  /** A frame could not be read, so a group that was not seen may not be empty. */
  hasGaps = false;
  private readonly wholeGroups: Change[] = [];
  private readonly edits: Change[] = [];

  /** Also takes the edits that other admins announce meanwhile, which this one may have read too early to include. */
  add(frame: DataFrame): void {
    const { group, event, records } = frame;
    if (isJunk(group, records) && (event === 'MYSELF' || event === 'REFRESH')) this.hasGaps = true;
    else if (group === 'PLUGIN' && event === 'MYSELF' && records.length > 0) this.hasPlugins = true;
    for (const change of changesOf(frame)) {
      (change.op === 'replace' && !change.pluginNames ? this.wholeGroups : this.edits).push(change);
    }
  }

  /** Afterwards the origin holds what the snapshot held and nothing else. */
  changes(): Change[] {
    const unseen = GROUPS.filter((group) => !this.hasGaps && !this.wholeGroups.some((seen) => seen.group === group));
    // Upstream lists come one by one. Naming them in the replacement spares the unchanged ones.
    const rest = unseen.map((group): Change => {
      const upserts = this.edits.filter((edit) => edit.group === group && edit.op === 'upsert');
      return { op: 'replace', group, records: upserts.flatMap(({ records }) => records) };
    });
    return [...this.wholeGroups, ...rest, ...this.edits];
  }
}

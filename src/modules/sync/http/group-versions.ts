import type { Change } from '../../../core/model/changes.js';
import { Fields } from '../../../core/model/fields.js';
import { GROUPS } from '../../../core/model/records.js';
import { isGroup, ofNamespace, wholeGroup } from '../admin-records.js';

/** Admin 2.7 fails a poll that lacks its eighth group; 2.6.1 ignores it. */
const POLLED_GROUPS: readonly string[] = [...GROUPS, 'AI_PROXY_API_KEY'];

interface Version {
  /** Opaque. */
  readonly md5: string;
  readonly lastModifyTime: number;
}

/** The version of each group that is in force, shared by the polls of all admins. */
export class GroupVersions {
  private versions: ReadonlyMap<string, Version> = new Map();

  constructor(private readonly namespace: string) {}

  get isEmpty(): boolean {
    return this.versions.size === 0;
  }

  /** The query of a poll. Admin answers at once if one group is given as `unknown`. */
  query(unknown?: string): string {
    const query = new URLSearchParams({ namespaceId: this.namespace });
    for (const group of POLLED_GROUPS) {
      const version = group === unknown ? undefined : this.versions.get(group);
      query.set(group, version ? `${version.md5},${version.lastModifyTime}` : '0,0');
    }
    return query.toString();
  }

  /** The groups that the answer to a poll names. */
  named(answer: unknown): string[] {
    const names = new Fields({ answer }).texts('answer');
    return POLLED_GROUPS.filter((group) => names.includes(group));
  }

  /** Takes all of `groups` or, if the answer lacks one, none. Undefined when nothing was new. */
  async update(groups: readonly string[], fetch: (query: string) => Promise<unknown>): Promise<Change[] | undefined> {
    const before = this.versions;
    const query = new URLSearchParams(groups.map((group): [string, string] => ['groupKeys', group]));
    query.set('namespaceId', this.namespace);
    const answer = new Fields(await fetch(query.toString()), 'the fetched data');

    const fresh = new Map<string, Version>();
    const changes: Change[] = [];
    for (const group of groups) {
      const fields = answer.object(group);
      const version = { md5: fields.text('md5'), lastModifyTime: fields.number('lastModifyTime', 0) };
      const { data } = fields.raw;
      if (!version.md5) throw fields.wrong('md5', 'given');
      if (!Array.isArray(data)) throw fields.wrong('data', 'a list');
      const held = this.versions.get(group);
      // Times only settle a race between two admins. Otherwise an older time is just a clock that was set back.
      const wasOvertaken = held && held !== before.get(group) && held.lastModifyTime > version.lastModifyTime;
      if (held?.md5 === version.md5 || wasOvertaken) continue;
      fresh.set(group, version);
      if (isGroup(group)) changes.push(wholeGroup(group, ofNamespace(data, this.namespace)));
    }
    this.versions = new Map([...this.versions, ...fresh]);
    return fresh.size > 0 ? changes : undefined;
  }
}

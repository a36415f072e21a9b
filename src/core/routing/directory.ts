import type { Exchange } from '../exchange/exchange.js';
import { ConditionSet } from '../matching/condition-set.js';
import { type Candidate, Matcher } from '../matching/matcher.js';
import { TrieBudget } from '../matching/trie-budget.js';
import type { AppAuthData, MetaData } from '../model/records.js';
import { WILDCARD } from '../patterns/segment-pattern.js';
import type { Work } from '../work.js';

interface MetadataEntry extends Candidate {
  readonly data: MetaData;
}

/** A path without wildcards wins, and after it the longest pattern. */
function entryOf(data: MetaData, place: number): MetadataEntry | undefined {
  const conditions = new ConditionSet(
    [{ paramType: 'uri', operator: 'match', paramName: '', paramValue: data.path }],
    false,
  );
  if (!data.enabled || conditions.fault) return undefined;
  const score = WILDCARD.test(data.path) ? 0 : 1;
  return { id: data.id, data, conditions, score, sort: -data.path.length, place, cacheable: false };
}

/** The auth records and metadata of one table. */
export class Directory {
  /** No metadata moves a request to another family, so none has to be looked up unless a plugin asks. */
  readonly onlyHttp: boolean;

  constructor(
    readonly apps: ReadonlyMap<string, AppAuthData> = new Map(),
    private readonly metadata = new Matcher<MetadataEntry>(new TrieBudget(1, 'antPathMatch')),
  ) {
    this.onlyHttp = metadata.all().every(({ data }) => data.rpcType === 'http');
  }

  metadataOf(exchange: Exchange, path: string): MetaData | undefined {
    return this.metadata.find(exchange, path)?.data;
  }

  /** `changes` has undefined for a record that goes. */
  *edited(
    apps: ReadonlyMap<string, AppAuthData>,
    changes: ReadonlyMap<string, { record: MetaData; place: number } | undefined>,
  ): Work<Directory> {
    const entries = new Map<string, MetadataEntry | undefined>();
    for (const [id, stored] of changes) {
      entries.set(id, stored && entryOf(stored.record, stored.place));
      yield;
    }
    return new Directory(apps, yield* this.metadata.edited(entries));
  }
}

import { posix } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { fewAtOnce } from '../../../common/control-plane/few-at-once.js';
import { isBlank } from '../../../core/model/fields.js';
import { BRANCHES, groupAt } from '../stores/path-layout.js';
import type { StoredValue } from '../stores/record-index.js';
import { AccessDenied, type ConsulClient, type Listing } from './consul-client.js';

type Values = Map<string, StoredValue>;

/** The keys under one root. It outlives a link, so that a key which goes missing in an outage is checked too. */
export class ConsulRoot {
  /** The records of the last listing that was known to be whole. */
  values: Values = new Map();
  /** Present while Consul's ACLs hide some of the root. */
  denial?: AccessDenied;
  /** A denial does not make this false. */
  hasPlugins = false;
  private index = 0;
  /** The folders that this link has been allowed to read. */
  private readonly readable = new Set<string>();

  constructor(readonly path: string) {}

  /** Reads all of the root at once. */
  load(client: ConsulClient): Promise<void> {
    this.readable.clear();
    return this.take(client, client.list(this.path));
  }

  /** Reads the root once it has changed, or after `waitS` seconds. */
  awaitChange(client: ConsulClient, waitS: number): Promise<void> {
    const listing = client.listAfter(this.path, this.index, waitS).then((next) => this.checkEmptied(client, next));
    return this.take(client, listing);
  }

  /** Compares records, because the index of an empty root moves with every write to the store. */
  async isCurrent(client: ConsulClient): Promise<boolean> {
    return isDeepStrictEqual(this.recordsIn(await client.list(this.path)), this.values);
  }

  private async take(client: ConsulClient, coming: Promise<Listing>): Promise<void> {
    try {
      const listing = await coming;
      const values = this.recordsIn(listing);
      this.hasPlugins ||= this.pluginsIn(values).length > 0;
      await this.confirmRemovals(client, values);
      await this.confirmEmptyFolders(client, values);
      this.values = values;
      this.index = listing.index;
      this.hasPlugins = this.pluginsIn(values).length > 0;
      this.denial = undefined;
    } catch (error) {
      if (!(error instanceof AccessDenied)) throw error;
      this.denial = error;
    }
  }

  /**
   * A delete raises the index, so a root that is empty without that was not deleted. Where Consul denies by default,
   * an empty root is doubted too. If the root is in use this ends the link, and it is judged as a new link's first state.
   */
  private checkEmptied(client: ConsulClient, listing: Listing): Listing {
    const isEmptied = this.hasPlugins && listing.values.size === 0;
    if (!isEmptied || (listing.index > this.index && !listing.deniesByDefault)) return listing;
    throw new AccessDenied(
      `${this.path} at ${client.peer} is suddenly empty; check Consul's ACLs, and that it kept its data`,
    );
  }

  /** Asks for each key that the listing has lost, and puts back one that exists after all. */
  private confirmRemovals(client: ConsulClient, values: Values): Promise<void> {
    // Consul redirects a path with `//` or a dot segment, so such a key cannot be asked for.
    const lost = [...this.values.keys()].filter((key) => !values.has(key) && posix.normalize(key) === key);
    return fewAtOnce(lost, async (key) => {
      const value = await client.read(key);
      if (value) values.set(key, value);
    });
  }

  /** Finds what was hidden before it was ever seen, such as all the rules of a guard. */
  private confirmEmptyFolders(client: ConsulClient, values: Values): Promise<void> {
    const ofPlugins = this.pluginsIn(values).flatMap((name) => [`selector/${name}`, `rule/${name}`]);
    const keys = [...values.keys()];
    const unsure = [...BRANCHES.keys(), ...ofPlugins]
      .map((folder) => posix.join(this.path, folder, '/'))
      .filter((folder) => !this.readable.has(folder));
    return fewAtOnce(unsure, async (folder) => {
      if (!keys.some((key) => key.startsWith(folder))) await client.read(folder);
      this.readable.add(folder);
    });
  }

  private recordsIn({ values }: Listing): Values {
    return new Map([...values].filter(([key]) => groupAt(this.path, key)));
  }

  private pluginsIn(values: Values): string[] {
    return [...values]
      .filter(([key, { text }]) => groupAt(this.path, key) === 'PLUGIN' && !isBlank(text))
      .map(([key]) => posix.basename(key));
  }
}

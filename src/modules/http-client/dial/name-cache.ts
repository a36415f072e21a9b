import dns, { type LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';

interface Entry {
  addresses: Promise<LookupAddress[]>;
  turn: number;
  refreshing: boolean;
}

const resolve = (hostname: string) => dns.promises.lookup(hostname, { all: true });

const fingerprint = (addresses: LookupAddress[]) =>
  addresses
    .map(({ address }) => address)
    .sort()
    .join();

/** The addresses of names, from the system's resolver, kept until `refresh`. Failures are not kept. */
export class NameCache {
  private readonly entries = new Map<string, Entry>();

  /** For `net.connect`. Each call starts at the next address, which spreads connections over them. */
  readonly lookup: LookupFunction = (hostname, { all }, callback) => {
    const entry = this.entries.get(hostname) ?? this.add(hostname);
    entry.addresses.then(
      (addresses) => {
        const first = entry.turn++ % addresses.length;
        if (all) callback(null, [...addresses.slice(first), ...addresses.slice(0, first)]);
        else callback(null, addresses[first]!.address, addresses[first]!.family);
      },
      (error: NodeJS.ErrnoException) => callback(error, []),
    );
  };

  /** Looks up the names that are `inUse` again, and forgets the rest. */
  refresh(inUse: ReadonlySet<string>, onChange: (hostname: string) => void): void {
    for (const [hostname, entry] of this.entries) {
      if (!inUse.has(hostname)) this.entries.delete(hostname);
      else if (!entry.refreshing) void this.update(hostname, entry).then((changed) => changed && onChange(hostname));
    }
  }

  private add(hostname: string): Entry {
    const entry = { addresses: resolve(hostname), turn: 0, refreshing: false };
    entry.addresses.catch(() => this.entries.delete(hostname));
    this.entries.set(hostname, entry);
    return entry;
  }

  private async update(hostname: string, entry: Entry): Promise<boolean> {
    entry.refreshing = true;
    try {
      const before = await entry.addresses;
      const now = await resolve(hostname);
      entry.addresses = Promise.resolve(now);
      return fingerprint(now) !== fingerprint(before);
    } catch (error) {
      // A resolver that is down says nothing about the name, so the last addresses stay.
      return (error as NodeJS.ErrnoException).code === 'ENOTFOUND' && this.entries.delete(hostname);
    } finally {
      entry.refreshing = false;
    }
  }
}

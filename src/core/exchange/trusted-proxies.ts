import { isIP } from 'node:net';
import { AddressRanges, canonicalAddress } from './addresses.js';
import type { HeaderList } from './header-list.js';

const REMEMBERED_ADDRESSES = 4096;

const withoutPort = (entry: string): string =>
  /^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/.exec(entry)?.slice(1).join('') ?? entry;

/** The peers whose `X-Forwarded-*` headers are believed. */
export class TrustedProxies {
  private readonly ranges: AddressRanges;
  /** A range check costs more than the rest of routing. */
  private readonly verdicts = new Map<string, boolean>();

  /** Addresses and CIDR ranges. Throws on anything else. */
  constructor(entries: readonly string[]) {
    this.ranges = new AddressRanges(entries);
  }

  has(address: string): boolean {
    let verdict = this.verdicts.get(address);
    if (verdict === undefined) {
      if (isIP(address) === 0) return false;
      if (this.verdicts.size >= REMEMBERED_ADDRESSES) this.verdicts.clear();
      this.verdicts.set(address, (verdict = this.ranges.has(address)));
    }
    return verdict;
  }

  /** The rightmost address that is not trusted, else the leftmost. An entry that is no address is never trusted. */
  clientOf(peerAddress: string, headers: HeaderList): string {
    if (!this.has(peerAddress)) return peerAddress;
    const entries = headers.getAll('x-forwarded-for').join(',').split(',');
    const hops = entries.map((entry) => canonicalAddress(withoutPort(entry.trim()))).filter((hop) => hop !== '');
    return hops.findLast((hop) => !this.has(hop)) ?? hops[0] ?? peerAddress;
  }
}

import { BlockList, isIP } from 'node:net';
import type { HeaderList } from './header-list.js';

const REMEMBERED_ADDRESSES = 4096;

/** An IPv4 client of an IPv6 socket has its usual spelling. */
export const plainAddress = (address: string): string =>
  address.startsWith('::ffff:') && address.includes('.') ? address.slice(7) : address;

const withoutPort = (entry: string): string =>
  /^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/.exec(entry)?.slice(1).join('') ?? entry;
const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** The peers whose `X-Forwarded-*` headers are believed. */
export class TrustedProxies {
  private readonly ranges = new BlockList();
  /** A range check costs more than the rest of routing. */
  private readonly verdicts = new Map<string, boolean>();

  /** Addresses and CIDR ranges. Throws on anything else. */
  constructor(entries: readonly string[]) {
    for (const entry of entries) {
      const [, address = '', bits] = /^([^/]+)(?:\/(\d+))?$/.exec(entry.trim()) ?? [];
      if (bits === undefined) this.ranges.addAddress(address, familyOf(address));
      else this.ranges.addSubnet(address, Number(bits), familyOf(address));
    }
  }

  has(address: string): boolean {
    let verdict = this.verdicts.get(address);
    if (verdict === undefined) {
      if (isIP(address) === 0) return false;
      if (this.verdicts.size >= REMEMBERED_ADDRESSES) this.verdicts.clear();
      this.verdicts.set(address, (verdict = this.ranges.check(address, familyOf(address))));
    }
    return verdict;
  }

  /** The rightmost address that is not trusted, else the leftmost. An entry that is no address is never trusted. */
  clientOf(peerAddress: string, headers: HeaderList): string {
    if (!this.has(peerAddress)) return peerAddress;
    const entries = headers.getAll('x-forwarded-for').join(',').split(',');
    const hops = entries.map((entry) => plainAddress(withoutPort(entry.trim()))).filter((hop) => hop !== '');
    return hops.findLast((hop) => !this.has(hop)) ?? hops[0] ?? peerAddress;
  }
}

import { BlockList, isIP, isIPv6, SocketAddress } from 'node:net';
import { rememberLast } from '../remember-last.js';

const familyOf = (address: string) => (isIPv6(address) ? 'ipv6' : 'ipv4');

/** Parsing costs far more than a range check. Undefined for text that is no address. */
const parse = rememberLast((text) =>
  isIP(text) === 0 ? undefined : new SocketAddress({ address: text.replace(/%.*/, ''), family: familyOf(text) }),
);

/** An IPv4 client of an IPv6 socket has its usual spelling. */
export const plainAddress = (address: string): string =>
  address.startsWith('::ffff:') && address.includes('.') ? address.slice(7) : address;

/** The spelling that a socket would give an address. Text that is no address stays as it is. */
export const canonicalAddress = (text: string): string =>
  text.includes(':') ? plainAddress(parse(text)?.address ?? text) : text;

/** A set of addresses and CIDR ranges. */
export class AddressRanges {
  private readonly ranges = new BlockList();

  /** Throws on an entry that is neither. */
  constructor(entries: readonly string[]) {
    for (const entry of entries) {
      const [, address = '', bits] = /^([^/]+)(?:\/(\d+))?$/.exec(entry.trim()) ?? [];
      if (bits === undefined) this.ranges.addAddress(address, familyOf(address));
      else this.ranges.addSubnet(address, Number(bits), familyOf(address));
    }
  }

  has(text: string): boolean {
    const address = parse(text);
    return address !== undefined && this.ranges.check(address);
  }
}

/** Reads addresses and ranges between commas. Undefined if any entry is neither. */
export function parseRanges(list: string): AddressRanges | undefined {
  try {
    return new AddressRanges(list.split(',').map((entry) => entry.trim().replace(/^\[(.*)\]$/, '$1')));
  } catch {
    return undefined;
  }
}

import { BlockList, isIP } from 'node:net';

/** Whether a listener on `address` can be reached from this machine alone. No address means every interface. */
export function isLoopback(address: string | undefined): boolean {
  if (address === undefined) return false;
  if (isIP(address) === 0) return address.toLowerCase() === 'localhost';
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return loopback.check(address, isIP(address) === 6 ? 'ipv6' : 'ipv4');
}

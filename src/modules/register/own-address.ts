import { isIPv4 } from 'node:net';
import { networkInterfaces } from 'node:os';

export interface AddressHints {
  /** An IPv4 address, or the start of one. */
  readonly host?: string;
  /** `server.address`. */
  readonly bound?: string;
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** Loopback comes last. */
const localAddresses = (): string[] =>
  Object.values(networkInterfaces())
    .flatMap((entries) => entries ?? [])
    .filter(({ family }) => family === 'IPv4')
    .sort((a, b) => Number(a.internal) - Number(b.internal))
    .map(({ address }) => address);

/** The address at which others reach this gateway. It throws when `host` matches no local address. */
export function ownAddress({ host, bound, env }: AddressHints, local = localAddresses()): string {
  if (host && isIPv4(host)) return host;
  if (env.docker_host_ip) return env.docker_host_ip;
  if (host) {
    const found = local.find((address) => address.startsWith(host.replace(/\*.*/, '')));
    if (found === undefined) throw new Error(`props.host is ${host}, and no local IPv4 address starts with that`);
    return found;
  }
  if (bound === 'localhost') return '127.0.0.1';
  return bound && isIPv4(bound) && bound !== '0.0.0.0' ? bound : (local[0] ?? '127.0.0.1');
}

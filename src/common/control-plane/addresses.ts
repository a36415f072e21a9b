import type { KeyFinding } from '../key-finding.js';

/** Reads `host:port` or a URL. The result has no trailing slash, so a path can be appended. */
export function baseUrl(address: string, defaultPort?: number): string {
  const text = address.trim();
  const hasScheme = text.includes('://');
  const url = new URL(hasScheme ? text : `http://${text}`);
  const hasPort = /^(?:\w+:\/\/)?[^/]*:\d+(?:\/|$)/.test(text);
  if (defaultPort && !hasPort && url.protocol === 'http:') url.port = String(defaultPort);
  return url.href.replace(/\/+$/, '');
}

/** For messages: without user-info, path or query, any of which may hold a secret. */
export const peerOf = (url: string | URL): string => new URL(url).host;

/** For a config class's `check`. An address without a scheme counts as `http`. */
export function checkAddresses(
  key: string,
  addresses: readonly string[] = [],
  schemes: readonly string[] = ['http', 'https'],
): KeyFinding[] {
  return addresses.flatMap((address, index) => {
    try {
      if (schemes.includes(new URL(baseUrl(address)).protocol.slice(0, -1))) return [];
    } catch {
      // Reported below, without the parser's message, which quotes the address.
    }
    return [{ key, message: `address ${index + 1} must be of the form ${schemes[0]}://host:port` }];
  });
}

import type { Identity } from '../../../common/key-stores/key-store.js';
import type { CertificateSet } from './certificate-set.js';

/** `parts` is a pattern split at its stars. As in ShenYu, a star stands for any characters, dots included. */
function matches(parts: readonly string[], name: string): boolean {
  const [first, last] = [parts[0]!, parts.at(-1)!];
  if (!name.startsWith(first) || !name.endsWith(last)) return false;
  let offset = first.length;
  for (const part of parts.slice(1, -1)) {
    const index = name.indexOf(part, offset);
    if (index < 0) return false;
    offset = index + part.length;
  }
  return offset <= name.length - last.length;
}

/** Chooses a certificate by the name that a client asks for: the exact name, else the longest pattern that matches. */
export class CertificateChooser {
  private readonly patterns: { readonly parts: string[]; readonly identity: Identity }[];

  constructor(private readonly certificates: CertificateSet) {
    this.patterns = [...certificates.named]
      .filter(([domain]) => domain.includes('*'))
      .sort(([a], [b]) => b.length - a.length)
      .map(([domain, identity]) => ({ parts: domain.split('*'), identity }));
  }

  /** Undefined for a name that nothing covers. A client that dials an address, as a probe does, gives no name. */
  choose(serverName: string | undefined): Identity | undefined {
    const { named, fallback } = this.certificates;
    if (serverName === undefined) return fallback ?? [...named.values()][0];
    const name = serverName.toLowerCase().replace(/\.$/, '');
    return named.get(name) ?? this.patterns.find(({ parts }) => matches(parts, name))?.identity ?? fallback;
  }
}

import type { HeaderList } from '../../core/exchange/header-list.js';

/** Adds `name` to `Vary`, keeping what is there. */
export function addVary(headers: HeaderList, name: string): void {
  if (!headers.has('vary')) return headers.appendBytes('Vary', name);
  const present = headers.getAll('vary').join(', ');
  const names = present.split(',').map((one) => one.trim().toLowerCase());
  if (names.includes('*') || names.includes(name.toLowerCase())) return;
  headers.delete('vary');
  headers.appendBytes('Vary', present ? `${present}, ${name}` : name);
}

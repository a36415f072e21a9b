import type { HeaderList } from './header-list.js';

export const RETAIN_STRATEGIES = ['RETAIN_FIRST', 'RETAIN_LAST', 'RETAIN_UNIQUE'] as const;
export type RetainStrategy = (typeof RETAIN_STRATEGIES)[number];

export function trimRepeats(headers: HeaderList, name: string, strategy: RetainStrategy): void {
  const values = headers.getAll(name);
  if (values.length < 2) return;
  headers.delete(name);
  const kept = strategy === 'RETAIN_UNIQUE' ? new Set(values) : [values.at(strategy === 'RETAIN_LAST' ? -1 : 0)!];
  for (const value of kept) headers.appendBytes(name, value);
}

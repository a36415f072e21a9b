import { canonical } from '../sources/source.js';
import { keyPattern } from './key-pattern.js';

export interface Renaming {
  readonly from: string;
  readonly to: string;
  /** Whether `from` is a section, whose keys all move below `to`. */
  readonly isSection?: boolean;
}

export const ALLOWED_ORIGIN = 'shenyu.cross.allowedOrigin';
/** Up to 2.4.2, the options of the clients' sockets had no section of their own. */
const SOCKET_OPTIONS =
  'connectTimeoutMillis writeBufferHighWaterMark writeBufferLowWaterMark writeSpinCount autoRead soKeepAlive soReuseAddr soLinger tcpNoDelay';

/** The keys of ShenYu 2.4 and 2.5 whose successors mean the same. The first that matches holds. */
const RENAMINGS: Renaming[] = [
  ...SOCKET_OPTIONS.split(' ').map((name) => ({
    from: `shenyu.netty.tcp.${name}`,
    to: `shenyu.netty.http.socketChannel.${name}`,
  })),
  { from: 'shenyu.netty.tcp.soBacklog', to: 'shenyu.netty.http.serverSocketChannel.soBackLog' },
  { from: 'shenyu.netty.tcp', to: 'shenyu.netty.http', isSection: true },
  { from: ALLOWED_ORIGIN, to: `${ALLOWED_ORIGIN}.origins` },
  { from: 'shenyu.fileMaxSize', to: 'shenyu.file.maxSize' },
  { from: 'shenyu.matchCache.enabled', to: 'shenyu.selectorMatchCache.cache.enabled' },
  { from: 'shenyu.matchCache.selectorEnabled', to: 'shenyu.selectorMatchCache.cache.enabled' },
  { from: 'shenyu.matchCache.ruleEnabled', to: 'shenyu.ruleMatchCache.cache.enabled' },
  { from: 'shenyu.trie.matchMode', to: 'shenyu.ruleMatchCache.trie.matchMode' },
];

const MATCHERS = RENAMINGS.map((renaming) => ({
  renaming,
  pattern: new RegExp(`^${keyPattern(renaming.from)}${renaming.isSection ? '\\.' : '$'}`),
}));

export function renamingFor(written: string): Renaming | undefined {
  const key = canonical(written);
  // The pattern of `fileMaxSize` allows a dot between its words, so it also matches its successor, `file.maxSize`.
  return MATCHERS.find(({ pattern, renaming }) => pattern.test(key) && key !== canonical(renaming.to))?.renaming;
}

import { type Settings, splitList } from '../sources/settings.js';
import { canonical, type Entry, segmentsOf, type Source } from '../sources/source.js';
import { keyPattern } from './key-pattern.js';

interface Renaming {
  readonly from: string;
  readonly to: string;
  /** Whether `from` is a section, whose keys all move below `to`. */
  readonly isSection?: boolean;
}

const ALLOWED_ORIGIN = 'shenyu.cross.allowedOrigin';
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

function renamed(entry: Entry, { from, to, isSection }: Renaming): Entry {
  const rest = isSection ? segmentsOf(entry.key).slice(segmentsOf(from).length) : [];
  return { ...entry, key: [to, ...rest].join('.'), formerKey: entry.key };
}

/**
 * ShenYu 2.4 sent its `*` as it stood, and a browser never sends cookies under that. Yugate answers with the caller's
 * own origin, so the old file's `allowCredentials: true` would now open signed-in users' data to every site.
 */
function withoutCredentials(entry: Entry): Entry {
  return { key: 'shenyu.cross.allowCredentials', text: 'false', where: entry.where };
}

const ANY_ORIGIN_NOTE =
  ', and without credentials, which browsers refused under the old "*"; to choose for yourself, replace it with allowedAnyOrigin: true';

/** Gives old keys their present names, with a warning for each renaming. Within one source, the present name wins. */
export function renameOldKeys(source: Source, settings: Settings, warnings: string[]): Source {
  const moved: Entry[] = [];
  const kept: Entry[] = [];
  const forced: Entry[] = [];
  const told = new Set<Renaming>();
  for (const entry of source) {
    const renaming = entry.text === '' ? undefined : renamingFor(entry.key);
    // A no-break space after a colon turns a section into such a text, and that must stay a fault.
    if (!renaming || /[\xa0\u3000\uff1a]/.test(entry.text)) {
      kept.push(entry);
      continue;
    }
    moved.push(renamed(entry, renaming));
    const isAnyOrigin = renaming.from === ALLOWED_ORIGIN && splitList(settings.expanded(entry) ?? '').includes('*');
    if (isAnyOrigin) forced.push(withoutCredentials(entry));
    if (told.has(renaming)) continue;
    told.add(renaming);
    const note = isAnyOrigin ? ANY_ORIGIN_NOTE : '';
    warnings.push(`${entry.where}: ${renaming.from} is from an older ShenYu, and is read as ${renaming.to}${note}`);
  }
  return [...moved, ...kept, ...forced];
}

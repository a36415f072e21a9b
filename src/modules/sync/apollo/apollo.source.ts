import { createHmac } from 'node:crypto';
import { baseUrl, peerOf } from '../../../common/control-plane/addresses.js';
import { pause } from '../../../common/control-plane/backoff.js';
import { httpCall, jsonOf } from '../../../common/control-plane/http-call.js';
import { scoped } from '../../../common/control-plane/scoped.js';
import { Fields } from '../../../core/model/fields.js';
import type { Link, SourceContext } from '../source.js';
import { FlatTree } from '../stores/flat-tree.js';
import type { ApolloSyncConfig } from './apollo.config.js';

const HOLD_MS = 60_000;
const POLL_GAP_MS = 100;
const NOT_MODIFIED = 304;

/** Follows one namespace on one config server. */
class ApolloFollower {
  private releaseKey = '';
  private notificationId = -1;
  /** Given back with the next read, so that a server with a cache does not answer from before the notification. */
  private messages?: unknown;

  constructor(
    private readonly server: string,
    private readonly config: ApolloSyncConfig,
    private readonly silenceMs: number,
  ) {}

  /** Undefined when the release is the one last read. */
  async readRelease(signal: AbortSignal): Promise<Map<string, string> | undefined> {
    const { appId = '', clusterName, namespace } = this.config;
    const path = ['configs', appId, clusterName, namespace].map(encodeURIComponent).join('/');
    const query = new URLSearchParams();
    if (this.releaseKey) query.set('releaseKey', this.releaseKey);
    if (this.messages) query.set('messages', JSON.stringify(this.messages));
    const answer = await this.get(path, query, signal, this.silenceMs);
    if (answer === undefined && this.releaseKey) return undefined;
    const release = new Fields(answer, "Apollo's release");
    if (!release.has('configurations') && this.releaseKey) {
      // A server with incremental sync sends only the changes since the release that it is told of.
      this.releaseKey = '';
      return this.readRelease(signal);
    }
    if (!release.has('configurations')) throw release.wrong('configurations', 'an object');
    this.releaseKey = release.text('releaseKey');
    return new Map(release.pairs('configurations'));
  }

  async awaitNotification(signal: AbortSignal): Promise<void> {
    const { appId = '', clusterName: cluster, namespace: namespaceName } = this.config;
    const notifications = JSON.stringify([{ namespaceName, notificationId: this.notificationId }]);
    const query = new URLSearchParams({ appId, cluster, notifications });
    const answer = await this.get('notifications/v2', query, signal, HOLD_MS + this.silenceMs);
    for (const notification of new Fields({ notifications: answer }).objects('notifications')) {
      this.notificationId = notification.number('notificationId', this.notificationId);
      this.messages = notification.raw.messages;
    }
  }

  private async get(path: string, query: URLSearchParams, signal: AbortSignal, timeoutMs: number): Promise<unknown> {
    const url = new URL(`${this.server}/${path}`);
    url.search = query.toString();
    const options = { signal, timeoutMs, connectTimeoutMs: this.silenceMs, headers: this.signature(url) };
    const reply = await httpCall(url.href, options);
    return reply.status === NOT_MODIFIED ? undefined : jsonOf(reply, `/${path} at ${url.host}`);
  }

  private signature({ pathname, search }: URL): Record<string, string> {
    const { accessKey, appId } = this.config;
    if (!accessKey) return {};
    const timestamp = String(Date.now());
    const signature = createHmac('sha1', accessKey).update(`${timestamp}\n${pathname}${search}`).digest('base64');
    return { Timestamp: timestamp, Authorization: `Apollo ${appId}:${signature}` };
  }
}

/** Successive attempts go through every config server of every meta server. */
async function findServer(
  config: ApolloSyncConfig,
  { signal, pick, number }: Link,
  timeoutMs: number,
): Promise<string> {
  const meta = baseUrl(pick(config.meta));
  const what = `the list of config servers at ${peerOf(meta)}`;
  const reply = await httpCall(`${meta}/services/config?appId=${encodeURIComponent(config.appId ?? '')}`, {
    signal,
    timeoutMs,
  });
  const servers = new Fields({ servers: jsonOf(reply, what) })
    .objects('servers')
    .map((server) => server.text('homepageUrl'))
    .filter((url) => URL.canParse(url));
  const server = servers[Math.floor(number / config.meta.length) % servers.length];
  if (!server) throw new Error(`${what} has no address`);
  return baseUrl(server);
}

export function follow(config: ApolloSyncConfig, context: SourceContext): void {
  const { silenceMs } = context.timing;
  const tree = new FlatTree(context);

  context.keepLinked(async (link) => {
    const follower = new ApolloFollower(await findServer(config, link, silenceMs), config, silenceMs);
    while (true) {
      const properties = await follower.readRelease(link.signal);
      if (properties) tree.update((key) => properties.get(key));
      link.up();
      await pause(POLL_GAP_MS, link.signal);
      // Apollo's hold cannot be shortened. Leaving it early for a read, which is cheap, shows whether the link lives.
      await scoped(link.signal, (round) => Promise.race([follower.awaitNotification(round), pause(silenceMs, round)]));
    }
  });
}

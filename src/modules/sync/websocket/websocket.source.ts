import { WebSocket } from 'ws';
import { peerOf } from '../../../common/control-plane/addresses.js';
import { MAX_MESSAGE_BYTES } from '../../../common/control-plane/http-call.js';
import { describeError } from '../../../common/control-plane/keep-trying.js';
import { Liveness } from '../../../common/control-plane/liveness.js';
import { statusError } from '../../../common/control-plane/server-away.js';
import { ADMIN_BACKOFF, type SourceContext } from '../source.js';
import { AdminConversation } from './admin-conversation.js';
import { FrameSequencer } from './frame-sequencer.js';
import type { WebsocketSyncConfig } from './websocket.config.js';

const FORBIDDEN = 403;

/** Connects to every admin at once: each announces only the changes that were made through it. */
export function follow(config: WebsocketSyncConfig, context: SourceContext): void {
  const frames = new FrameSequencer(context, context.timing.settleMs);
  const listed = config.allowOrigin.split(';').map((origin) => origin.trim());
  const origins = listed.filter(Boolean);
  const headers = {
    namespaceId: context.namespace,
    ClientPort: String(context.port),
    ...(config.token?.trim() && { 'X-Shenyu-Sync-Token': config.token }),
  };

  for (const url of config.urls) {
    const peer = peerOf(url);
    let refusals = 0;
    context.keepLinked((link) => {
      const life = new Liveness(link.signal);
      const socket = new WebSocket(url, {
        headers,
        origin: origins[refusals % origins.length],
        handshakeTimeout: context.timing.silenceMs,
        maxPayload: MAX_MESSAGE_BYTES,
      });
      life.onEnd(() => socket.terminate());
      socket.on('error', (error) => life.fail(new Error(`${peer}: ${describeError(error)}`, { cause: error })));
      socket.on('close', (code) => life.fail(new Error(`${peer} closed the connection with code ${code}`)));
      socket.on('unexpected-response', (_, { statusCode = 0 }) => {
        if (statusCode === FORBIDDEN) refusals++;
        const hint = statusCode === FORBIDDEN ? '; check allowOrigin and token' : '';
        life.fail(statusError(statusCode, `${peer} refused the handshake with HTTP ${statusCode}${hint}`));
      });
      socket.on('upgrade', (response) => {
        // Bytes count as a sign of life, since one frame may take long to arrive.
        socket.on('open', () => response.socket.on('data', () => life.heard()));
      });
      socket.on('open', () => new AdminConversation({ socket, peer, life, link }, frames, context).start());
      return life.lost;
    }, ADMIN_BACKOFF);
  }
}

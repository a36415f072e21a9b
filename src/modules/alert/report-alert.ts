import { baseUrl, peerOf } from '../../common/control-plane/addresses.js';
import { type CallReply, httpCall } from '../../common/control-plane/http-call.js';
import { describeError } from '../../common/control-plane/keep-trying.js';
import { Fields } from '../../core/model/fields.js';
import type { Queued } from './alert-queue.js';

export interface Destination {
  readonly admins: readonly string[];
  readonly namespaceId: string;
  readonly signal: AbortSignal;
}

export interface Failure {
  readonly message: string;
  /** An admin read this alert and turned it down, so sending it again would not help. */
  readonly refused: boolean;
}

/** Admin reports most failures inside an HTTP 200. */
function codeOf({ status, text }: CallReply): number {
  try {
    return status === 200 ? new Fields(JSON.parse(text)).number('code', status) : status;
  } catch {
    return status;
  }
}

/** Tries the admins in order. Undefined once one has accepted. */
export async function reportAlert({ alert, count, firstAt }: Queued, to: Destination): Promise<Failure | undefined> {
  const { admins, namespaceId, signal } = to;
  const content = count > 1 ? `${alert.content} (${count} times)` : alert.content;
  const body = JSON.stringify({ id: null, ...alert, content, namespaceId, dateCreated: firstAt, dateUpdated: null });
  const options = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body, signal };
  const reasons: string[] = [];
  let refused = false;
  for (const admin of admins) {
    const url = `${baseUrl(admin)}/alert/report`;
    try {
      const reply = await httpCall(url, options);
      const code = codeOf(reply);
      if (code === 200) return undefined;
      refused ||= reply.status < 500;
      reasons.push(`${peerOf(url)} answered ${code}`);
    } catch (error) {
      reasons.push(describeError(error));
    }
  }
  return { message: reasons.join('; '), refused };
}

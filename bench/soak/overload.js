import assert from 'node:assert/strict';
import { head } from '../../test/support/edge.js';
import { rawClient, until } from '../../test/support/net.js';
import { LIMITS } from './subject.js';

const EXCESS = 20;

/** Goes past each limit: the excess must be refused while the rest still wait, and the gateway must serve afterwards. */
export async function overload(subject, backend) {
  const { gateway, workerCount } = subject;
  const report = [];
  for (const [limit, bytes, admitted] of [
    ['requests', head('GET /main/hang/0/overload'), (refused, count) => assert.equal(backend.running, count - refused)],
    ['connections', '', () => {}],
  ]) {
    const count = LIMITS[limit] * workerCount + EXCESS;
    const clients = Array.from({ length: count }, () => rawClient(gateway.port, bytes));
    const refused = await until(() => {
      const { length } = clients.filter(({ text }) => text.startsWith('HTTP/1.1 503') && text.includes(limit));
      assert.ok(length >= EXCESS && length <= count - LIMITS[limit], `${length} of ${count} ${limit} were refused`);
      admitted(length, count);
      return length;
    });
    for (const { socket } of clients) socket.destroy();
    await subject.untilAtRest();
    assert.equal(await gateway.answer('/main/get/3/ok'), 'ok;');
    report.push(`${refused} of ${count} ${limit}`);
  }
  return `past the limits: refused ${report.join(' and ')}, and recovered`;
}

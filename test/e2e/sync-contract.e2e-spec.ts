// The contract of every source, for those whose server has a stand-in. test/real runs it for the others.
import { startHttpAdmin, startWebsocketAdmin } from '../support/sync/admin.js';
import { startApollo, startConsul } from '../support/sync/config-centres.js';
import { flatPublisher, httpPublisher, pathPublisher, websocketPublisher } from '../support/sync/publishers.js';
import { checkSource } from '../support/sync/source-contract.js';

const SOURCES = [
  ['websocket', startWebsocketAdmin, websocketPublisher, { 'shenyu.netty.http.workerCount': 2 }],
  ['http', startHttpAdmin, httpPublisher],
  ['consul', startConsul, pathPublisher],
  ['apollo', startApollo, flatPublisher],
];

for (const [name, start, publisherFor, settings] of SOURCES) {
  test(`sync from ${name}`, async () => {
    const server = await start();
    await checkSource(name, server, publisherFor(server), settings);
  });
}

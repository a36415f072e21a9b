// The contract of every source, for those whose server has a stand-in. test/real runs it for the others.
import { startHttpAdmin, startWebsocketAdmin } from '../support/sync/admin.js';
import { startApollo, startConsul } from '../support/sync/config-centres.js';
import { flatPublisher, httpPublisher, pathPublisher, websocketPublisher } from '../support/sync/publishers.js';
import { describeSourceContract } from '../support/sync/source-contract.js';

describe.each([
  {
    name: 'websocket',
    start: startWebsocketAdmin,
    publisherFor: websocketPublisher,
    extraSettings: { 'shenyu.netty.http.workerCount': 2 },
  },
  { name: 'http', start: startHttpAdmin, publisherFor: httpPublisher },
  { name: 'consul', start: startConsul, publisherFor: pathPublisher },
  { name: 'apollo', start: startApollo, publisherFor: flatPublisher },
])('sync from $name', ({ name, start, publisherFor, extraSettings }) => {
  let server;

  beforeAll(async () => {
    server = await start();
  });

  describeSourceContract(name, { getServer: () => server, publisherFor, extraSettings });
});

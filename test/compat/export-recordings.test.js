// What real admins published, exported as a routes file, must route as it did.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stringify } from 'yaml';
import { parseRecord } from '#dist/core/model/parse-record.js';
import { GROUPS } from '#dist/core/model/records.js';
import { exportRecords } from '#dist/modules/management/export/exported-records.js';
import { toLongForm } from '#dist/modules/management/export/to-long-form.js';
import { startGateway, writeFiles } from '../support/gateway.js';
import { startUpstream, until } from '../support/net.js';
import { readRecording } from '../support/recordings.js';

for (const version of ['2.6.1', '2.7.1']) {
  test(`each state of admin ${version} survives an export`, async (t) => {
    const echo = (name) => startUpstream(t, name, { respond: ({ url }, response) => response.end(`${name} ${url}`) });
    const { steps } = readRecording(version, await echo('A'), await echo('B'));
    const held = {};
    const exports = steps.map(({ http }) => {
      Object.assign(held, http);
      const parsed = GROUPS.map((group) => [group, (held[group]?.data ?? []).map((raw) => parseRecord(group, raw))]);
      return exportRecords(Object.fromEntries(parsed));
    });
    const env = Object.fromEntries(exports.flatMap(({ variables }) => variables.map((name) => [name, 'user:secret'])));
    const gateway = await startGateway(t, { routes: 'routes: []', env, settings: { 'yugate.routes.pollMs': 20 } });

    for (const [index, { name, expect }] of steps.entries()) {
      const before = (await gateway.status()).routesFile.loadedAt;
      writeFiles(gateway.dir, { 'routes.yml': stringify(toLongForm(exports[index].records)) });
      const { errors, warnings } = await until(async () => {
        const { routesFile } = await gateway.status();
        assert.ok(routesFile.loadedAt !== before || routesFile.state === 'stale');
        return routesFile;
      });
      assert.deepEqual({ errors, warnings }, { errors: [], warnings: [] }, name);
      for (const [path, answer] of Object.entries(expect)) assert.equal(await gateway.answer(path), answer, name);
    }
  });
}

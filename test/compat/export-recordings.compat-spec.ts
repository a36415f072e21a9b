// What real admins published, exported as a routes file, must route as it did.
import { stringify } from 'yaml';
import { parseRecord } from '#src/core/model/parse-record.js';
import { GROUPS } from '#src/core/model/records.js';
import { exportRecords } from '#src/modules/management/export/exported-records.js';
import { toLongForm } from '#src/modules/routes-file/format/to-long-form.js';
import { startGateway, writeFiles } from '../support/gateway.js';
import { startUpstream, until } from '../support/net.js';
import { readRecording } from '../support/recordings.js';

describe('an export of recorded configuration', () => {
  it.each(['2.6.1', '2.7.1'])('keeps each state of admin %s', async (version) => {
    const echo = (name) => startUpstream(name, { respond: ({ url }, response) => response.end(`${name} ${url}`) });
    const { steps } = readRecording(version, await echo('A'), await echo('B'));
    const held = {};
    const exports = steps.map(({ http }) => {
      Object.assign(held, http);
      const parsed = GROUPS.map((group) => [group, (held[group]?.data ?? []).map((raw) => parseRecord(group, raw))]);
      return exportRecords(Object.fromEntries(parsed));
    });
    const env = Object.fromEntries(exports.flatMap(({ variables }) => variables.map((name) => [name, 'user:secret'])));
    const gateway = await startGateway({ routes: 'routes: []', env, settings: { 'yugate.routes.pollMs': 20 } });

    for (const [index, { name, expect: answers }] of steps.entries()) {
      const before = (await gateway.status()).routesFile.loadedAt;
      writeFiles(gateway.dir, { 'routes.yml': stringify(toLongForm(exports[index].records)) });
      const { errors, warnings } = await until(async () => {
        const { routesFile } = await gateway.status();
        expect(routesFile.loadedAt !== before || routesFile.state === 'stale').toBe(true);
        return routesFile;
      });
      expect({ errors, warnings }, name).toStrictEqual({ errors: [], warnings: [] });
      for (const [path, answer] of Object.entries(answers)) expect(await gateway.answer(path), name).toBe(answer);
    }
  });
});

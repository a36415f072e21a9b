// Boots one module in Nest's testing container, with nothing beside it but the two global modules.
import { join } from 'node:path';
import { Test } from '@nestjs/testing';
import { ConfigModule, loadConfig } from '#src/modules/config/index.js';
import { Log, RuntimeModule, SingleProcessBus, StatusBoard } from '#src/modules/runtime/index.js';
import { onCleanup } from './cleanup.js';
import { tempFolder } from './gateway.js';

/**
 * Gives `{ app, config, dir, logged, status }`, and closes the application with the test. `settings` are dotted keys, and `files`
 * lie beside the config file. With `http`, the module's controllers are served too, for supertest.
 */
export async function bootModule(module, settings = {}, { files, http = false } = {}) {
  const dir = tempFolder({ 'application.yml': settings, ...files });
  const config = loadConfig({ file: join(dir, 'application.yml'), env: {} });
  const logged = [];
  const write = (level) => (message, fields) => logged.push({ level, message, ...fields });
  const testingModule = await Test.createTestingModule({
    imports: [ConfigModule.forRoot(config), RuntimeModule.forRoot(new SingleProcessBus()), module],
  })
    .overrideProvider(Log)
    .useValue({ debug() {}, info: write('info'), warn: write('warn'), error: write('error') })
    .compile();
  const app = await (http ? testingModule.createNestApplication() : testingModule).init();
  onCleanup(() => app.close());
  return { app, config, dir, logged, status: () => app.get(StatusBoard).read() };
}

/** The changes that send `/**` to one upstream, for `RecordStore.apply`. */
export function routeTo({ address }) {
  const everything = [{ paramType: 'uri', operator: 'match', paramValue: '/**' }];
  const common = { pluginName: 'divide', enabled: true };
  const handle = JSON.stringify([{ upstreamUrl: address, weight: 1 }]);
  return Object.entries({
    PLUGIN: { name: 'divide', enabled: true },
    SELECTOR: { ...common, id: 's', name: 'all', type: 1, conditionList: everything, handle },
    RULE: { ...common, id: 'r', selectorId: 's', conditionDataList: everything, handle: '{"timeout":20000}' },
  }).map(([group, record]) => ({ op: 'upsert', group, records: [record] }));
}

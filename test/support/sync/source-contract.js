// What every sync source must do, whatever its server.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startLink } from '../link.js';
import { startUpstream } from '../net.js';
import { pathPublisher, SETTINGS } from './publishers.js';
import { FRESH_ADMIN, guard, PLUGINS, route } from './records.js';
import { NO_SELECTOR, startSyncedGateway } from './synced-gateway.js';

const UNTOUCHED = { '/keep/1': 'A', '/keep/admin': 403, '/file/1': 'B' };

/**
 * Declares the tests of the source `name`. They tell one story, so each needs those before it.
 * `getServer` gives the server, which an earlier `beforeAll` has started.
 */
export function describeSourceContract(name, { getServer, publisherFor, extraSettings }) {
  describe('the contract of every source', () => {
    const removesFirst = publisherFor === pathPublisher;
    let server, publisher, link, a, b, settings, routes, gateway;

    const publish = (...others) =>
      publisher.publish([...PLUGINS, ...route('keep', a), ...guard('no-admin', '/keep/admin'), ...others.flat()]);
    const saved = () => readFileSync(join(gateway.dir, 'snapshot.json'), 'utf8');

    beforeAll(async () => {
      server = getServer();
      publisher = publisherFor(server);
      [a, b] = [await startUpstream('A'), await startUpstream('B')];
      const dead = await startLink(server.port);
      link = await startLink(server.port);
      settings = {
        ...SETTINGS[name]([dead.address, link.address]),
        'yugate.snapshot.file': 'snapshot.json',
        // A stall of the publisher that is longer than this drops routes, and a loaded machine stalls it.
        ...(removesFirst && { 'yugate.sync.settleMs': 2500 }),
        ...server.settings,
        ...extraSettings,
      };
      routes = { routes: [{ name: 'file', path: '/file/**', upstreams: [b.url] }] };
      dead.cut();
      link.cut();
      await publish();
      gateway = await startSyncedGateway(settings, { routes });
    });

    it('starts while its servers are down, and is ready once one of them answers', async () => {
      await gateway.reports({ source: name, state: 'disconnected', stale: false, lastError: /./ });
      expect(await gateway.isReady()).toBe(false);
      await gateway.http.get('/actuator/health').expect(200);
      link.restore();
      await gateway.becomesReady();
      await gateway.serves(UNTOUCHED);
      await gateway.reports({ state: 'connected', stale: false });
    });

    it('follows a create, an edit and a delete', () =>
      gateway.keepsServing(UNTOUCHED, async () => {
        const before = await gateway.source();
        await publish(route('shop', a));
        await gateway.serves({ '/shop/1': 'A' });
        await publish(route('shop', b));
        await gateway.serves({ '/shop/1': 'B' });
        await publish(route('r0', a));
        await gateway.serves({ '/shop/1': NO_SELECTOR, '/r0/1': 'A' });
        const after = await gateway.source();
        expect(after.lastChangeAt).toBeGreaterThan(before.lastChangeAt);
        expect(after.lastContactAt).toBeGreaterThanOrEqual(before.lastContactAt);
      }));

    it.each([
      ['a cut link', { round: 1, begin: () => link.cut() }],
      ['a link that goes silent', { round: 2, begin: () => link.silence() }],
      // The link hides the server's return until the changes are in.
      [
        'a restart of the server',
        { round: 3, begin: () => server.stop(), prepare: () => (link.cut(), server.start()) },
      ],
    ])('catches up after %s', (_, { round, begin, prepare }) =>
      gateway.keepsServing(UNTOUCHED, async () => {
        await begin();
        await gateway.reports({ state: 'disconnected', stale: true });
        await prepare?.();
        await publish(route(`r${round}`, b));
        expect(await gateway.isReady()).toBe(true);
        expect(await gateway.answer(`/r${round}/1`)).toBe(NO_SELECTOR);
        link.restore();
        await gateway.serves({ [`/r${round - 1}/1`]: NO_SELECTOR, [`/r${round}/1`]: 'B' });
        await gateway.reports({ state: 'connected', stale: false });
      }),
    );

    it('drops nothing when it meets a server that is still starting', () =>
      gateway.keepsServing({ ...UNTOUCHED, '/r3/1': 'B' }, async () => {
        await server.stop();
        await gateway.reports({ state: 'disconnected' });
        await server.start();
        await gateway.reports({ state: 'connected' });
        await publish(route('r3', b), route('back', a));
        await gateway.serves({ '/back/1': 'A' });
      }));

    it('drops no route and no guard in ten rounds of "sync all"', () =>
      gateway.keepsServing({ ...UNTOUCHED, '/r3/1': 'B' }, async () => {
        for (let round = 0; round < 10; round++) await publisher.syncAll();
        await publish(route('r3', b), route('last', a));
        await gateway.serves({ '/last/1': 'A' });
      }));

    if (removesFirst) {
      it('drops nothing when the link goes silent in the middle of a "sync all"', () =>
        gateway.keepsServing(UNTOUCHED, async () => {
          await publisher.syncAll(link.silence);
          await gateway.reports({ state: 'disconnected' });
          link.restore();
          await gateway.reports({ state: 'connected' });
        }));
    }

    it('reports what it cannot read, without quoting it, and keeps the last good record', () =>
      gateway.keepsServing(UNTOUCHED, async () => {
        await publisher.spoil();
        await gateway.eventually(async () => {
          const { rejected, sync } = await gateway.status();
          expect(rejected.length + (sync[0].unreadable?.length ?? 0)).toBe(1);
        });
        expect(JSON.stringify(await gateway.status()) + gateway.output()).not.toMatch(/hunter2/);
        await gateway.serves(UNTOUCHED);
      }));

    it('restarts from its snapshot, and then holds exactly what the server holds', async () => {
      await gateway.eventually(() => expect(saved()).toMatch(/\/last\//));
      link.cut();
      await gateway.stop();
      await publish(route('new', b));
      gateway = await startSyncedGateway(settings, { routes, dir: gateway.dir });
      await gateway.http.get('/last/1').expect(200, 'A');
      expect(await gateway.isReady()).toBe(true);
      await gateway.reports({ stale: true });
      await gateway.keepsServing(UNTOUCHED, async () => {
        link.restore();
        await gateway.serves({ '/last/1': NO_SELECTOR, '/r3/1': NO_SELECTOR, '/new/1': 'B' });
      });
      await gateway.reports({ state: 'connected', stale: false });
      await gateway.eventually(() => expect(saved()).not.toMatch(/"last|"r\d/));
      expect(await gateway.stop('SIGTERM')).toBe(0);
    });

    it('keeps its records and its snapshot when a restart or a reconnect finds no routes', async () => {
      const isKept = { state: 'connected', stale: true, emptySince: expect.any(Number) };
      await publisher.publish(FRESH_ADMIN);
      gateway = await startSyncedGateway(settings, { routes, dir: gateway.dir });
      await gateway.keepsServing({ ...UNTOUCHED, '/new/1': 'B' }, () => gateway.reports(isKept));
      expect(await gateway.isReady()).toBe(true);

      await publish(route('again', a));
      await gateway.serves({ ...UNTOUCHED, '/new/1': NO_SELECTOR, '/again/1': 'A' });
      await gateway.reports({ stale: false, emptySince: undefined });

      await gateway.keepsServing(UNTOUCHED, async () => {
        link.cut();
        await gateway.reports({ state: 'disconnected' });
        await publisher.publish(FRESH_ADMIN);
        link.restore();
        await gateway.reports(isKept);
      });
      expect(await gateway.stop('SIGTERM')).toBe(0);
      expect(saved()).toMatch(/\/again\//);
    });
  });
}

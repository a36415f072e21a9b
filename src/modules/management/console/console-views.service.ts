import { Injectable } from '@nestjs/common';
import { Traffic } from '../../metrics/index.js';
import { RecordStore } from '../../routing/index.js';
import { ClusterBus, StatusBoard, topic } from '../../runtime/index.js';
import { type Overview, overviewOf } from './views/overview.js';
import { type RoutePage, routePage } from './views/route-list.js';

const OVERVIEW = topic<void, Overview>('console.overview');
const ROUTES = topic<{ search: string; offset: number }, RoutePage>('console.routes');

/** The primary cuts each view down to what the page shows, so that little crosses the bus or the network. */
@Injectable()
export class ConsoleViews {
  constructor(
    private readonly bus: ClusterBus,
    store: RecordStore,
    board: StatusBoard,
    traffic: Traffic,
  ) {
    bus.onPrimary(OVERVIEW, async () => overviewOf(await board.read(), store.problems(), traffic.history));
    bus.onPrimary(ROUTES, ({ search, offset }) => routePage(store.merged(), search, offset));
  }

  overview(): Promise<Overview> {
    return this.bus.askPrimary(OVERVIEW, undefined);
  }

  routes(search: string, offset: number): Promise<RoutePage> {
    return this.bus.askPrimary(ROUTES, { search, offset });
  }
}

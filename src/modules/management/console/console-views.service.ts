import { Injectable } from '@nestjs/common';
import { Traffic } from '../../metrics/index.js';
import { RecordStore } from '../../routing/index.js';
import { ClusterBus, StatusBoard, topic } from '../../runtime/index.js';
import { Activity } from './activity/activity.service.js';
import { type RoutePage, RouteSurvey } from './route-survey.service.js';
import { type Overview, overviewOf } from './views/overview.js';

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
    activity: Activity,
    routes: RouteSurvey,
  ) {
    bus.onPrimary(OVERVIEW, async () => {
      const [status, survey] = await Promise.all([board.read(), routes.take()]);
      return overviewOf({
        status,
        survey,
        rejected: store.problems(),
        history: traffic.history,
        errorCounts: activity.errorCounts(),
        latestErrors: activity.latestErrors,
      });
    });
    bus.onPrimary(ROUTES, ({ search, offset }) => routes.page(search, offset));
  }

  overview(): Promise<Overview> {
    return this.bus.askPrimary(OVERVIEW, undefined);
  }

  routes(search: string, offset: number): Promise<RoutePage> {
    return this.bus.askPrimary(ROUTES, { search, offset });
  }
}

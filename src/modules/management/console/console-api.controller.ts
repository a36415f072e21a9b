import { Controller, Get, Header, UseGuards } from '@nestjs/common';
import { badRequest } from '../../../core/errors/gateway-error.js';
import { CONSOLE_PATH, LocalKeyGuard, OptionalQuery } from '../../local/index.js';
import { ConsoleViews } from './console-views.service.js';
import type { RoutePage } from './route-survey.service.js';
import type { Overview } from './views/overview.js';

const LONGEST_SEARCH = 200;

@Controller(`${CONSOLE_PATH}/api`)
@UseGuards(LocalKeyGuard)
export class ConsoleApiController {
  constructor(private readonly views: ConsoleViews) {}

  @Get('overview')
  @Header('Cache-Control', 'no-store')
  overview(): Promise<Overview> {
    return this.views.overview();
  }

  @Get('routes')
  @Header('Cache-Control', 'no-store')
  routes(@OptionalQuery('q') search = '', @OptionalQuery('offset') offset = '0'): Promise<RoutePage> {
    if (search.length > LONGEST_SEARCH) throw badRequest(`q may have ${LONGEST_SEARCH} characters.`);
    if (!/^\d{1,9}$/.test(offset)) throw badRequest('offset must be a whole number.');
    return this.views.routes(search, Number(offset));
  }
}

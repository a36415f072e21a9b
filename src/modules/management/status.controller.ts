import { Controller, Get, Header, UseGuards } from '@nestjs/common';
import { StatusBoard } from '../runtime/status-board.js';
import { LocalKeyGuard } from '../local/local-key.guard.js';
import { OwnPaths } from '../filter/own-paths.middleware.js';

@Controller('yugate')
@UseGuards(LocalKeyGuard)
export class StatusController {
  constructor(
    private readonly board: StatusBoard,
    ownPaths: OwnPaths,
  ) {
    ownPaths.claim((path) => path.startsWith('/yugate/'), { keyed: true });
  }

  @Get('status')
  @Header('Cache-Control', 'no-store')
  status(): Promise<Record<string, unknown>> {
    return this.board.read();
  }
}

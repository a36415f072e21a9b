import { Controller, Get, Header, UseGuards } from '@nestjs/common';
import { LocalKeyGuard } from '../local/index.js';
import { StatusBoard } from '../runtime/index.js';

@Controller('yugate')
@UseGuards(LocalKeyGuard)
export class StatusController {
  constructor(private readonly board: StatusBoard) {}

  @Get('status')
  @Header('Cache-Control', 'no-store')
  status(): Promise<Record<string, unknown>> {
    return this.board.read();
  }
}

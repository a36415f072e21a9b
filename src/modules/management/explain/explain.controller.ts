import { Controller, Header, HttpCode, Post, UseGuards } from '@nestjs/common';
import { Fields } from '../../../core/model/fields.js';
import { LocalKeyGuard } from '../../local/local-key.guard.js';
import { JsonBody } from '../../local/local-input.js';
import { Explainer } from './explainer.service.js';
import type { Explanation } from './explanation.js';

@Controller('yugate')
@UseGuards(LocalKeyGuard)
export class ExplainController {
  constructor(private readonly explainer: Explainer) {}

  @Post('explain')
  @HttpCode(200)
  @Header('Cache-Control', 'no-store')
  explain(@JsonBody() question: Fields): Promise<Explanation> {
    return this.explainer.explain(question);
  }
}

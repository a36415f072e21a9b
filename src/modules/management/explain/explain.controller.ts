import { Controller, Header, HttpCode, Post, UseGuards } from '@nestjs/common';
import type { Fields } from '../../../core/model/fields.js';
import { JsonBody, LocalKeyGuard } from '../../local/index.js';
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

import type { ServerResponse } from 'node:http';
import { All, Controller, Res } from '@nestjs/common';
import { GatewayError } from '../../../core/errors/gateway-error.js';
import { ErrorsConfig } from '../proxy.config.js';
import { sendError } from './send-error.js';

@Controller('fallback')
export class FallbackController {
  constructor(private readonly errors: ErrorsConfig) {}

  @All('hystrix')
  hystrix(@Res() response: ServerResponse): void {
    this.answer(response, 'HystrixPlugin');
  }

  @All('resilience4j')
  resilience4j(@Res() response: ServerResponse): void {
    this.answer(response, 'Resilience4JPlugin');
  }

  @All('sentinel')
  sentinel(@Res() response: ServerResponse): void {
    this.answer(response, 'SentinelPlugin');
  }

  private answer(response: ServerResponse, plugin: string): void {
    const message = `${plugin} fallback success, please check your service status!`;
    sendError(response, new GatewayError(200, 429, message), this.errors.status);
  }
}

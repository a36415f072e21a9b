import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { Request } from 'express';
import { isSafeNumber, parse } from 'lossless-json';
import { badRequest, GatewayError } from '../../core/errors/gateway-error.js';
import { Fields, isObject } from '../../core/model/fields.js';

/** Room for a plugin record with admin's largest jar, 16 MB in base64. */
const MAX_BODY_MIB = 24;
const JSON_TYPE = /^application\/(?:[^;]+\+)?json\s*(?:;|$)/i;

const TOO_LARGE = new GatewayError(413, 413, `The body is larger than ${MAX_BODY_MIB} MiB.`);

const requestOf = (context: ExecutionContext) => context.switchToHttp().getRequest<Request>();

async function readText(request: Request): Promise<string> {
  const maxBytes = MAX_BODY_MIB * 2 ** 20;
  if (Number(request.headers['content-length']) > maxBytes) throw TOO_LARGE;
  const chunks: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if ((bytes += chunk.length) > maxBytes) break;
      chunks.push(chunk);
    }
  } catch {
    throw badRequest('The body did not arrive whole.');
  }
  if (bytes > maxBytes) throw TOO_LARGE;
  return new TextDecoder().decode(Buffer.concat(chunks));
}

function parseObject(text: string): Fields {
  let value: unknown;
  try {
    // Admin's ids have 19 digits, more than a double holds.
    value = parse(text, null, (digits) => (isSafeNumber(digits) ? Number(digits) : digits));
  } catch {
    // The parser's own message quotes the text.
    throw badRequest('The body is not valid JSON.');
  }
  if (!isObject(value)) throw badRequest('The body must be a JSON object.');
  return new Fields(value);
}

/** The body as `Fields`. Parameters are resolved after the guards, so nothing is read from a caller without the key. */
export const JsonBody = createParamDecorator(async (_: unknown, context: ExecutionContext) => {
  const request = requestOf(context);
  if (!JSON_TYPE.test(request.headers['content-type'] ?? '')) {
    throw new GatewayError(415, 415, 'The Content-Type must be application/json.');
  }
  return parseObject(await readText(request));
});

function queryValue(name: string, context: ExecutionContext): string | undefined {
  const [value] = [requestOf(context).query[name]].flat();
  return typeof value === 'string' ? value : undefined;
}

export const OptionalQuery = createParamDecorator(queryValue);

export const RequiredQuery = createParamDecorator((name: string, context: ExecutionContext) => {
  const value = queryValue(name, context);
  if (value === undefined) throw badRequest(`Required query parameter '${name}' is not present.`);
  return value;
});

import { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import express, { type Request, type Response } from 'express';
import type { Exchange } from '../../core/exchange/exchange.js';
import { withQuery } from '../../core/exchange/request-target.js';
import { createNodeRequest } from './node-request.js';

/**
 * It routes nothing. It only lends its prototypes, and its settings are what middleware reads through `req.app`.
 * `req.ip` already follows `yugate.trustedProxies`, so Express is told to trust no header by itself.
 */
const app = express().set('trust proxy', () => false);

const ignore = (): void => {};

/**
 * Makes Node's request and response objects, with Express's methods, for one exchange. Their socket is not the
 * client's and discards what is written to it, so no middleware can corrupt a connection.
 */
export function createExpressPair(exchange: Exchange): { request: Request; response: Response } {
  const socket = new Duplex({ read: ignore, write: (_chunk, _encoding, done) => done() });
  Object.assign(socket, {
    remoteAddress: exchange.peerAddress,
    encrypted: exchange.scheme === 'https',
    setTimeout: ignore,
    setNoDelay: ignore,
    setKeepAlive: ignore,
  });

  const request = Object.setPrototypeOf(createNodeRequest(exchange.method, socket as Socket), app.request) as Request;
  request.originalUrl = withQuery(exchange.path, exchange.rawQuery);
  Object.defineProperty(request, 'ip', { value: exchange.clientAddress, writable: true });

  const response = Object.setPrototypeOf(new ServerResponse(request), app.response) as Response;
  response.assignSocket(socket as Socket);
  response.locals = {};
  request.res = response;
  // Node keeps the headers that are given to `writeHead` readable only once some header has been set before.
  response.setHeader('x', '').removeHeader('x');
  socket.on('drain', () => response.emit('drain')).on('close', () => request.destroy());
  for (const stream of [socket, request, response]) stream.on('error', ignore);
  return { request, response };
}

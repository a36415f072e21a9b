// Raw-socket HTTP/1 cases, from RFC 9110, RFC 9112 and what any reverse proxy does. They are data, in the words of kit.js.
//
//   name      The title of its test.
//   rule      The RFC and section that ask for the behaviour, or `practice`.
//   client    The client's steps.
//   upstream  The upstream's steps for each request, by order of arrival or by path. By default it echoes the target.
//   expect    An outcome, or a list of which any will do. Its keys are those of `observe` in judge.js, and `cut`, which
//             says that the client's connection has ended and may hold an unfinished reply.
//   route     `upstreams` (each `live` or `dead`), `timeout`, `retry` and `websocket`, for the route that it has to itself.
//   settings  Dotted keys for its gateway.
import { byTopic } from '../../support/case-tables.js';
import connection from './connection.js';
import pool from './pool.js';
import reply from './reply.js';
import request from './request.js';
import upgrade from './upgrade.js';
import upload from './upload.js';

export const CASES = byTopic({ connection, pool, reply, request, upgrade, upload });

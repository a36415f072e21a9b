import { createSecureServer } from 'node:http2';
import { certificates } from './certificates.js';
import { serve } from './net.js';

/** Says which protocol it was called by, and who the client's certificate names. */
const describeCaller = ({ httpVersion, socket }, response) =>
  response.end(`${httpVersion} ${socket.getPeerCertificate().subject?.CN ?? 'anonymous'}`);

/** An `https` upstream that speaks HTTP/2 and HTTP/1.1, with the shared test certificate unless `options` name another. */
export async function startTlsUpstream(options = {}, respond = describeCaller) {
  const { key, cert } = certificates().server;
  const upstream = await serve(createSecureServer({ key, cert, allowHTTP1: true, ...options }, respond));
  return { ...upstream, protocol: 'https://', url: `https://${upstream.address}` };
}

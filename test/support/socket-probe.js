// Preloaded into a gateway on Linux: a request with `x-probe` prints what the kernel holds for its socket.
import { subscribe } from 'node:diagnostics_channel';
import koffi from 'koffi';

const getsockopt = koffi.load(null).func('int getsockopt(int, int, int, _Out_ void *, _Inout_ void *)');
const BACKLOG_IN_TCP_INFO = 7;

function read({ _handle: { fd } }, level, name) {
  const value = new Int32Array(8);
  getsockopt(fd, level, name, value, Int32Array.of(value.byteLength));
  return value;
}

subscribe('http.server.request.start', ({ request, socket }) => {
  if (!request.headers['x-probe']) return;
  const [lingers, seconds] = read(socket, 1, 13);
  const server = socket._server;
  const report = {
    pid: process.pid,
    soRcvBuf: read(socket, 1, 8)[0],
    soSndBuf: read(socket, 1, 7)[0],
    soKeepAlive: read(socket, 1, 9)[0] === 1,
    tcpNoDelay: read(socket, 6, 1)[0] === 1,
    ipTos: read(socket, 0, 1)[0],
    soLinger: lingers ? seconds : -1,
    highWaterMark: socket.writableHighWaterMark,
    server: server?._handle && { soRcvBuf: read(server, 1, 8)[0], soBackLog: read(server, 6, 11)[BACKLOG_IN_TCP_INFO] },
  };
  console.log(JSON.stringify({ socket: report }));
});

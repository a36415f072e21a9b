import type { Connection } from './connection.js';

/** One client's claim on upstream connections that nobody else may use. They close when it does. */
export class ConnectionHolder {
  private readonly connections = new Set<Connection>();

  add(connection: Connection): void {
    this.connections.add(connection);
    connection.socket.once('close', () => this.connections.delete(connection));
  }

  close(): void {
    for (const connection of this.connections) connection.close();
  }
}

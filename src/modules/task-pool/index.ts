export { SharedPool } from './shared-pool.js';
export { TaskPoolModule } from './task-pool.module.js';

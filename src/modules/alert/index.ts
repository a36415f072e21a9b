export { AlertModule } from './alert.module.js';

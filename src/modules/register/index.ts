export { RegisterModule } from './register.module.js';
export type { RegistrationStatus } from './registration.service.js';

import type { Alert } from '../../core/plugin/plugin-context.js';

export const downAlert = (origin: string, reason: string): Alert => ({
  title: 'Yugate-Upstream-Down',
  content: `${origin} is down: ${reason}`,
  level: 1,
  labels: { upstream: origin },
});

export { explainFromFiles } from './explain/explain-from-files.js';
export { parseExplainRequest } from './explain/explain-request.js';
export type { ExplainedStep, Explanation } from './explain/explanation.js';
export type { ExportedRecords } from './export/exported-records.js';
export { ManagementModule } from './management.module.js';

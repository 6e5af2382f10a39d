// `relway/testing`: checks a running app over HTTP.
export { type AuditOptions, auditLinks } from './audit.js';
export type { AuditFinding, AuditReport, SkippedLinks } from './report.js';

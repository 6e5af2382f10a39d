export { RelwayError } from '../base/error.js';
export { parseTemplate, type Template, type TemplateValues } from './template.js';

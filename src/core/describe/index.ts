// `relway/openapi`: describes links in the app's own OpenAPI document.
export { type AddLinksOptions, addLinks } from './add-links.js';
export { linksSchema } from './links-schema.js';

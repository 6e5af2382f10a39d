// For the command line: npx relway routes --config examples/site/relway.config.ts
import { MemoryStorage } from 'relway';
import { siteHandler, siteRegistry } from './site.js';

const registry = siteRegistry(MemoryStorage, 'http://127.0.0.1:3000');

export default registry;
export const handler = siteHandler(registry);

import { createRegistry } from 'relway';
import { printRoutes } from '../print-routes.js';
import { entityTypes, modules } from './drupal.js';

const registry = createRegistry({ entityTypes, modules });
printRoutes(registry);
console.log(`\n${registry.definitions().length} entity types, ${registry.routes().length} routes`);

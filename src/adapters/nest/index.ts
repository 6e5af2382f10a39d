export { LinkOf, type LinkOfOptions } from './link-of.js';
export { LinkRoute, RouteEntity } from './link-route.js';
export { InjectRegistry, REGISTRY, RelwayModule } from './module.js';
export type { RelwayModuleAsyncOptions, RelwayModuleOptions } from './options.js';
export { Presents, type PresentsOptions } from './presents.js';
export { registryOf } from './registry-of.js';
export { RelwayController } from './relway-controller.js';
export { addLinks } from './swagger.js';

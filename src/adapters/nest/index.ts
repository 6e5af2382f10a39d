export { LinkRoute, RouteEntity } from './link-route.js';
export { InjectRegistry, REGISTRY, RelwayModule } from './module.js';
export type { RelwayModuleAsyncOptions, RelwayModuleOptions } from './options.js';
export { RelwayController } from './relway-controller.js';

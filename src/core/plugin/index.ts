export { RelwayError } from '../base/error.js';
export { createPluginManager, type PluginManager } from './manager.js';
export type { PluginDecorator } from './metadata.js';
export { type Drafts, defineModule, type PluginModule } from './module.js';
export { type PluginProperties, PluginProperty, type PluginPropertyOptions } from './plugin-property.js';
export { definePluginType, type PluginDefinition, type PluginType } from './plugin-type.js';
export type { Provenance } from './provenance.js';

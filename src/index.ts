export { type ErrorCode, RelwayError } from './core/base/error.js';
export type { AccessHandler, AccessQuestion, Cacheability, FieldAccessQuestion } from './core/entity/access-handler.js';
export { Bundle } from './core/entity/bundle-class.js';
export type { Module } from './core/entity/declarations.js';
export {
  defineEntityType,
  defineModule,
  EntityType,
  EntityTypeProperty,
  Handler,
  Link,
  LinkTo,
  StorageHandler,
} from './core/entity/decorators.js';
export type { EntityTypeDefinition, EntityTypeDraft, EntityTypeOptions } from './core/entity/definition.js';
export { Field, type FieldDecorator, type FieldOptions } from './core/entity/field.js';
export { FieldType, type FieldTypePlugin } from './core/entity/field-type.js';
export type { EntityId, PublicIdType } from './core/entity/id-kind.js';
export type { LinkOptions, LinkToOptions } from './core/entity/link.js';
export type { EntityStorage, ListCondition, ListQuery, RevisionQuery, WriteOptions } from './core/entity/storage.js';
export type { Violation } from './core/entity/validate.js';
export { type HalLink, type HalLinks, halLinks } from './core/format/hal.js';
export { linkHeader } from './core/format/link-header.js';
export { linkTags } from './core/format/link-tags.js';
export { linkTemplateHeader } from './core/format/link-template-header.js';
export type { LinksOptions } from './core/link/options.js';
export type { WebLink } from './core/link/web-link.js';
export type { ClasslessPlugin, PluginDecorator } from './core/plugin/metadata.js';
export { type PluginProperties, PluginProperty } from './core/plugin/plugin-property.js';
export { type PagePosition, pageLinks } from './core/present/page-links.js';
export { type Presented, type PresentOptions, present } from './core/present/present.js';
export { createRegistry } from './core/registry/create-registry.js';
export type { RegistryOptions } from './core/registry/options.js';
export type { Registry, Resolution, SigningRegistry } from './core/registry/registry.js';
export type { TypeHandle } from './core/registry/type-handle.js';
export type { KnownLinks, KnownTypes, UrlOptions } from './core/registry/typed-url.js';
export type { PathProcessor } from './core/routing/alias.js';
export type { Route, RouteMatch } from './core/routing/route.js';
export { routePattern } from './core/routing/router-pattern.js';
export { Represents, represents } from './core/runtime/origins.js';
export { MemoryStorage } from './storage/memory.js';

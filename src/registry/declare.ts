// The three ways to declare something. They are defined here, not re-exported, so that a bundler keeps the kit with them.

import type { Bag } from '../base/record.js';
import type { EntityTypeOptions } from '../entity/definition.js';
import { ENTITY_TYPE } from '../entity/entity-type.js';
import type { Module } from '../entity/module.js';
import { readDeclarations } from '../entity/read-declarations.js';
import type { LinkPlan } from '../link/plan.js';
import { type ClasslessPlugin, declaredId, declareWithoutClass } from '../plugin/metadata.js';
import { defineModule as definePluginModule } from '../plugin/module.js';
import type { PluginType } from '../plugin/plugin-type.js';
import { allowedLinks } from './allowed-links.js';
import { provideKit } from './full-kit.js';
import { Gate } from './gate.js';
import { quickAllowedLinks } from './quick-access.js';
import { resolveRoute } from './resolve.js';

/** Declares a class as an entity type. List it in `entityTypes`. */
export const EntityType: PluginType<EntityTypeOptions> = ENTITY_TYPE;

/** Declares an entity type with no class, for plain rows and plain JavaScript. List it in `entityTypes`. */
export function defineEntityType(options: EntityTypeOptions): ClasslessPlugin {
  return declareWithoutClass({ pluginType: ENTITY_TYPE.id, decorator: 'defineEntityType', options: options as Bag });
}

/** Declares a module. It is installed by being listed in `modules`. */
export function defineModule(module: Module): Module {
  return definePluginModule(module);
}

provideKit({
  read: readDeclarations,
  typeIdOf: (source) => declaredId(source, ENTITY_TYPE.id),
  allowedLinks: (core, type, entity, account, call) =>
    quickAllowedLinks(core, type, entity, account, call) ??
    allowedLinks({ core, gate: new Gate(account), call }, type, entity),
  gate: (account) => new Gate(account),
  async resolve(core, match) {
    const found = await resolveRoute(core, core.plans.get(match.route) as LinkPlan, match.params);
    return found && { ...match, entities: found.entities };
  },
});

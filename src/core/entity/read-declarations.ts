import type { DefinitionProblem } from '../base/error.js';
import { makeStrict, warnOnce } from '../base/warning.js';
import { buildPlugins } from '../plugin/build.js';
import { createPluginManager, managePlugins, type PluginManager } from '../plugin/manager.js';
import { orderModules } from '../plugin/module.js';
import type { PluginDefinition, PluginType } from '../plugin/plugin-type.js';
import { describeFault } from '../plugin/provenance.js';
import { addBundleClasses, separateBundleClasses } from './bundle-class.js';
import { misplacedRules } from './check.js';
import type { DeclarationSources, Declarations } from './declarations.js';
import { checkFields, inferFields } from './declared-fields.js';
import { EntityType } from './decorators.js';
import type { EntityTypeDefinition } from './definition.js';
import { FieldType, type FieldTypeOptions } from './field-type.js';
import { identityOf } from './identity.js';
import { storedFields } from './stored-field.js';
import { validateEntity } from './validate.js';

export function readDeclarations(sources: DeclarationSources, problems: DefinitionProblem[]): Declarations {
  const { instantiate } = sources;
  const modules = orderModules([sources.modules ?? []].flat(), problems);
  const builtFieldTypes = buildPlugins<PluginDefinition<FieldTypeOptions>>(
    FieldType,
    { plugins: [], modules },
    problems,
  );
  const { bundleClasses, ...listed } = separateBundleClasses(sources.entityTypes ?? [], modules);
  const entityTypes = buildPlugins<EntityTypeDefinition>(
    EntityType,
    { ...listed, extend: (drafts) => addBundleClasses(drafts, bundleClasses, problems) },
    problems,
  );
  for (const [id, plugin] of entityTypes) {
    const report = (path: readonly string[], cause: string) =>
      problems.push({
        code: 'INVALID_DECLARATION',
        message: describeFault('Entity type', id, plugin.provenance, path, cause),
      });
    const completed = inferFields(plugin, entityTypes, sources.defaultHandlers, report);
    entityTypes.set(id, completed);
    checkFields(completed.definition, builtFieldTypes, entityTypes, report);
  }
  if (sources.strict) makeStrict(entityTypes);
  // A misspelt `methods` or a misplaced rule opens a route or a field, so these do not wait for `relway check`.
  for (const [id, { definition, provenance, warnings = [] }] of problems.length === 0 ? entityTypes : []) {
    for (const [, path, cause] of [...warnings, ...misplacedRules(definition)])
      warnOnce(entityTypes, 'RELWAY_UNUSED_OPTION', describeFault('Entity type', id, provenance, path, cause));
  }

  const fieldTypes = managePlugins(FieldType, instantiate, () => builtFieldTypes);
  const managers = new Map<string, unknown>([
    [FieldType.id, fieldTypes],
    [EntityType.id, managePlugins(EntityType, instantiate, () => entityTypes)],
  ]);
  return {
    entityTypes,
    modules,
    fieldsOf: (definition) =>
      storedFields(
        definition,
        builtFieldTypes,
        (id) => identityOf(entityTypes.get(id)?.definition as EntityTypeDefinition).single?.kind,
      ),
    validate: (fields, entity, idOf) =>
      validateEntity(fields, entity, {
        idOf,
        pluginOf: ({ type }) => (builtFieldTypes.get(type)?.class ? fieldTypes.instance(type) : {}),
      }),
    plugins<Options, Instance>(type: PluginType<Options, Instance>) {
      if (!managers.has(type.id)) managers.set(type.id, createPluginManager(type, { modules, instantiate }));
      return managers.get(type.id) as PluginManager<Options, Instance>;
    },
  };
}

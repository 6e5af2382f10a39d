// The faults in component declarations that are refused at start.
import type { DefinitionProblem } from '../../core/base/error.js';
import { type Bag, isObject } from '../../core/base/record.js';
import type { BuildStep } from '../../core/plugin/plugin-type.js';
import { describeFault, describeOrigin } from '../../core/plugin/provenance.js';
import { type ComponentVersion, providerOf, qualifiedName } from './catalog.js';
import { ASYNC_SCHEMA, type ComponentOptions, inputsOf, isRequired, nameOf, runSchema } from './props.js';

const isNames = (list: unknown): list is string[] => Array.isArray(list) && list.every((it) => typeof it === 'string');

const quoted = (names: readonly string[]) => names.map((name) => `"${name}"`).join(', ');

/** A Standard Schema cannot list its keys, but it names those that it misses. `undefined` if it is asynchronous. */
function requiredBySchema({ schema }: ComponentOptions): string[] | undefined {
  try {
    const result = schema ? runSchema(schema, {}) : {};
    return result && (result.issues ?? []).flatMap(({ path }) => path.slice(0, 1));
  } catch {
    // A refinement may rely on a prop that `props` requires, and so throw on an empty object.
    return [];
  }
}

function requiredOf(options: ComponentOptions): string[] {
  return [...new Set([...inputsOf(options).filter(isRequired), ...(requiredBySchema(options) ?? [])])];
}

function schemaFault(options: ComponentOptions): string | undefined {
  const standard: unknown = options.schema?.['~standard'];
  if (!isObject(standard) || typeof standard.validate !== 'function')
    return '"schema" must be a Standard Schema, such as one of Zod or Valibot.';
  const unlisted = requiredBySchema(options)?.filter((name) => !options.props.map(nameOf).includes(name));
  if (!unlisted) return ASYNC_SCHEMA;
  return unlisted.length > 0 ? `its "schema" requires ${quoted(unlisted)}. Add that to "props".` : undefined;
}

export function checkComponent(draft: Bag, step: BuildStep): void {
  const { id, props, slots = [], schema } = draft;
  const fail = (key: string, message: string) => step.report('INVALID_DECLARATION', [key], message);
  if (!/^[\w.-]+(?::[\w.-]+)*$/.test(id as string))
    fail('id', 'its id, and each key of "derive", must be made of letters, digits, "_", "-" and ".".');
  for (const key of ['css', 'js']) if (typeof (draft[key] ?? '') !== 'string') fail(key, `"${key}" must be text.`);
  if (!isNames(props)) fail('props', `"props" must be a list of names, such as ['title', 'note?'].`);
  else if (!isNames(slots)) fail('slots', `"slots" must be a list of names, such as ['body', 'footer?'].`);
  else {
    const both = slots.map(nameOf).filter((name) => props.map(nameOf).includes(name));
    if (both.length > 0) fail('slots', `${quoted(both)} is both a prop and a slot. Remove it from one list.`);
    const fault = schema !== undefined && schemaFault(draft as unknown as ComponentOptions);
    if (fault) fail('schema', fault);
  }
}

/** The components of one id, from the original to the one in force. */
interface Stack {
  readonly versions: readonly ComponentVersion[];
  readonly hasFolder: boolean;
}

function replacementFault(
  original: ComponentVersion,
  replacement: ComponentVersion,
  isExact: boolean,
): string | undefined {
  const [before, after] = [requiredOf(original.definition), requiredOf(replacement.definition)];
  const allowed = isExact ? before : inputsOf(original.definition).map(nameOf);
  const added = after.filter((name) => !allowed.includes(name));
  const dropped = isExact ? before.filter((name) => !after.includes(name)) : [];
  const replaced = `it replaces "${qualifiedName(original)}"`;
  if (added.length > 0)
    return `${replaced}, which does not require ${quoted(added)}. Make that optional, or give the component a name of its own.`;
  if (dropped.length > 0)
    return `${replaced}, which requires ${quoted(dropped)}. Require that too, or give the component a name of its own.`;
  return undefined;
}

/**
 * Callers must work with the original and with each replacement, so all require the same props. Among listed classes
 * the rule is looser: a replacement may leave out props, and require optional ones.
 */
function replacementFaults({ versions, hasFolder }: Stack): DefinitionProblem[] {
  const [original, ...replacements] = versions as [ComponentVersion, ...ComponentVersion[]];
  return replacements.flatMap((replacement) => {
    const { definition, provenance } = replacement;
    const cause = replacementFault(original, replacement, hasFolder);
    return cause
      ? { code: 'INVALID_DECLARATION', message: describeFault('Component', definition.id, provenance, [], cause) }
      : [];
  });
}

/** `a:b` can mean a derivative of the component `a`, or the component `b` of the module `a`, but never both. */
function ambiguousNames(stacks: readonly Stack[]): DefinitionProblem[] {
  const components = stacks.flatMap(({ versions }) => versions);
  const byId = new Map(components.map((component) => [component.definition.id, component]));
  return components.flatMap((component) => {
    const sameName = byId.get(qualifiedName(component));
    if (!sameName) return [];
    const cause = `its id also names the component "${component.definition.id}" of "${providerOf(component)}", declared by ${describeOrigin(component.provenance.declared)}. Rename one.`;
    return {
      code: 'DUPLICATE_ID',
      message: describeFault('Component', sameName.definition.id, sameName.provenance, [], cause),
    };
  });
}

/** The faults between components that are each valid. */
export function checkComponents(stacks: readonly Stack[]): DefinitionProblem[] {
  return [...stacks.flatMap(replacementFaults), ...ambiguousNames(stacks)];
}

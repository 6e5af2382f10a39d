import { intern } from '../base/intern.js';
import { ID_KINDS } from '../entity/id-kind.js';
import { type Part, variableNames } from '../template/parse.js';
import { type Source, type SourceContext, sourceOf } from './source.js';

/** One placeholder of a link, with where it stands and where its value comes from. */
export interface Placeholder extends Source {
  /** It stands in the host or the path, and so is part of the entity's address. */
  readonly inPath: boolean;
  /** It comes from `baseUrl`. */
  readonly inBase: boolean;
  readonly inHost: boolean;
  /** It stands in the query or the fragment. */
  readonly inRest: boolean;
  /** It stands in an expression such as `{?page}` or `{/page}`, which may expand to nothing. */
  readonly optional: boolean;
  readonly explode: boolean;
  /** Any safe integer is a valid value, so a number needs no further check. */
  readonly takesIntegers: boolean;
  /** It only adorns the URL: a stale value still finds the entity. */
  readonly decorative: boolean;
  /** The number of its value among the distinct ones of its type. Set with the type's plan. */
  valueIndex: number;
}

interface Layout {
  readonly path: readonly Part[];
  readonly rest: readonly Part[];
  readonly hostNames: readonly string[];
  readonly baseNames: readonly string[];
  readonly decorative: readonly string[];
}

/** The placeholders of a link. Those of the host come first, in the order that `OriginTemplate.fill` expects. */
export function placeholdersOf(layout: Layout, link: Omit<SourceContext, 'names'>): Placeholder[] {
  const { path, rest, hostNames, baseNames, decorative } = layout;
  const inAddress = hostNames.concat(variableNames(path));
  const inRest = rest.length > 0 ? variableNames(rest) : [];
  const expressions = path.concat(rest).filter((part) => typeof part !== 'string');
  const names = inAddress.concat(inRest).filter((name, at, all) => all.indexOf(name) === at);
  const { definition, catalog, description, params, scope } = link;
  const context = { definition, catalog, description, params, scope, names };
  return names.map((name) => {
    const uses = expressions.filter(({ variables }) => variables.some((variable) => variable.name === name));
    const inPath = inAddress.includes(name);
    const inBase = baseNames.includes(name);
    const { role, key, propertyPath, target, idKind, constant, get } = sourceOf(name, { inPath, inBase }, context);
    return {
      name: intern(name),
      role,
      key: key && intern(key),
      propertyPath,
      target,
      idKind,
      constant,
      get,
      inPath,
      inBase,
      inHost: hostNames.includes(name),
      inRest: inRest.includes(name),
      // No link may lose the id of its entity, wherever it stands.
      optional: role !== 'id' && !inBase && uses.every(({ operator }) => operator !== '' && operator !== '+'),
      explode: uses.some(({ variables }) => variables.some((variable) => variable.name === name && variable.explode)),
      takesIntegers: (idKind === undefined || idKind === ID_KINDS.integer) && !hostNames.includes(name),
      decorative: decorative.includes(name),
      valueIndex: -1,
    };
  });
}

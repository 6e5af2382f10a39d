import { expandParts, fillParts } from './expand.js';
import { type MatchedValue, matchParts, regroup } from './match.js';
import { parseParts, variableNames } from './parse.js';

export { RelwayError } from '../base/error.js';

type Scalar = string | number | bigint | boolean | Date | null | undefined;

/** Values by variable name: scalars, lists or maps. Only own properties are read. */
export type TemplateValues = Readonly<Record<string, Scalar | readonly Scalar[] | Readonly<Record<string, Scalar>>>>;

/** A parsed RFC 6570 template. */
export interface Template {
  /** Each variable's name, once, in order of appearance. */
  readonly variables: readonly string[];
  /** The URI for these values. */
  expand(values?: TemplateValues): string;
  /** A template in which these values are filled in and the other variables remain. `null` removes a variable. */
  partial(values: TemplateValues): string;
  /** The values that give this URI, decoded once, or `undefined` if there are none. */
  match(uri: string): Record<string, MatchedValue> | undefined;
}

/** Parses a template of any level. An invalid one throws `INVALID_TEMPLATE`, with the `position` of the fault. */
export function parseTemplate(text: string): Template {
  const parts = parseParts(text);
  const matchable = regroup(parts);
  return Object.freeze<Template>({
    variables: Object.freeze(variableNames(parts)),
    expand: (values = {}) => expandParts(parts, values),
    partial: (values) => fillParts(parts, values),
    match: (uri) => matchParts(matchable, uri),
  });
}

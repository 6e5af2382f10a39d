// A template's parts, compiled to a flat list of steps that each write one value.
import { intern } from '../base/intern.js';
import { encodeReserved, encodeText, isWellFormed, tryEncodeText } from '../template/encode.js';
import { expandVariable } from '../template/expand.js';
import { type Operator, type Part, STYLES, type Variable } from '../template/parse.js';
import type { Placeholder } from './placeholder.js';
import type { Value } from './values.js';

interface Step {
  /** Of its value among the link's. */
  readonly index: number;
  readonly placeholder: Placeholder;
  readonly operator: Operator;
  readonly variable: Variable;
  /** Whether it is the first variable of its expression. */
  readonly isFirst: boolean;
  /** What goes before its text if no earlier variable of its expression had a value, and if one had. */
  readonly first: string;
  readonly separator: string;
  /** It gives `undefined` for ill-formed Unicode. It is absent for an id whose characters never need encoding. */
  readonly encode: ((text: string) => string | undefined) | undefined;
  /** The literal that follows. */
  readonly after: string;
}

/** For the links of one entity: at twice a value's number that value, and after it its text with `tryEncodeText`. */
export type KnownValues = unknown[];

export interface Writer {
  readonly head: string;
  readonly steps: readonly Step[];
}

/** `{+x}` lets these through, but in a routed path they would end it or be decoded on the way back. */
export const escapeDelimiters = (text: string): string => text.replace(/[%?#]/g, encodeText);

const tryEncodeReserved = (text: string) => (isWellFormed(text) ? encodeReserved(text) : undefined);

const encodeRouted = (text: string) => (/[^\w./~-]/.test(text) ? tryEncodeReserved(escapeDelimiters(text)) : text);

function compileStep(operator: Operator, variable: Variable, { idKind }: Placeholder, isRouted: boolean) {
  const { first, separator, named, reserved } = STYLES[operator];
  if (variable.maxLength > 0 || operator === ';') {
    const encode = (text: string) => (isWellFormed(text) ? expandVariable(operator, variable, text) : undefined);
    return { first, separator, encode };
  }
  const label = named ? `${variable.name}=` : '';
  const encode = reserved ? (isRouted ? encodeRouted : tryEncodeReserved) : idKind?.pattern ? undefined : tryEncodeText;
  return { first: intern(first + label), separator: intern(separator + label), encode };
}

export function compileWriter(parts: readonly Part[], placeholders: readonly Placeholder[], isRouted: boolean): Writer {
  const literalAt = (at: number) => (typeof parts[at] === 'string' ? intern(parts[at]) : '');
  const steps = parts.flatMap((part, position): Step[] => {
    if (typeof part === 'string') return [];
    const { operator, variables } = part;
    return variables.map((variable, at) => {
      const index = placeholders.findIndex(({ name }) => name === variable.name);
      const { first, separator, encode } = compileStep(
        operator,
        variable,
        placeholders[index] as Placeholder,
        isRouted,
      );
      const after = at === variables.length - 1 ? literalAt(position + 1) : '';
      return {
        index,
        placeholder: placeholders[index] as Placeholder,
        operator,
        variable,
        isFirst: at === 0,
        first,
        separator,
        encode,
        after,
      };
    });
  });
  return { head: literalAt(0), steps: steps.slice() };
}

/** A list or a map, with what goes before it. It is empty if the value has no members. */
function writeComposite({ operator, variable, encode }: Step, value: object, hasStarted: boolean): string {
  const items = encode === encodeRouted && Array.isArray(value) ? value.map(escapeDelimiters) : value;
  const text = expandVariable(operator, variable, items);
  return text === undefined ? '' : STYLES[operator][hasStarted ? 'separator' : 'first'] + text;
}

function encoded({ encode, placeholder }: Step, value: string, known: KnownValues | undefined): string | undefined {
  if (encode === undefined) return value;
  if (encode !== tryEncodeText) return encode(value);
  if (known === undefined) return tryEncodeText(value);
  const at = 2 * placeholder.valueIndex + 1;
  known[at] ??= tryEncodeText(value);
  return known[at] as string | undefined;
}

/** Expands the parts as RFC 6570 says. Gives `undefined` if a value is ill-formed Unicode. */
export function write({ head, steps }: Writer, values: readonly Value[], known?: KnownValues): string | undefined {
  let result = head;
  let hasStarted = false;
  for (let at = 0; at < steps.length; at++) {
    const step = steps[at] as Step;
    const value = values[step.index];
    if (step.isFirst) hasStarted = false;
    if (typeof value === 'string') {
      const text = encoded(step, value, known);
      if (text === undefined) return undefined;
      result = join(result, hasStarted ? step.separator : step.first) + text;
      hasStarted = true;
    } else if (value != null) {
      const text = writeComposite(step, value, hasStarted);
      result += text;
      hasStarted ||= text !== '';
    }
    result = join(result, step.after);
  }
  return result;
}

/** Most optional pieces of a URL are empty, and V8 calls out even to add an empty one. */
export const join = (a: string, b: string): string => (b.length === 0 ? a : a.length === 0 ? b : a + b);

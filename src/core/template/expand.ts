import { RelwayError, show } from '../base/error.js';
import { type Bag, isPlainObject, own } from '../base/record.js';
import { encodeReserved, encodeText } from './encode.js';
import { type Expression, type Operator, type Part, STYLES, type Variable, writeExpression } from './parse.js';

/** The text of a string, finite number, bigint, boolean or valid date; otherwise `undefined`. */
export function scalarText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? String(value) : undefined;
  if (typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  return value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString() : undefined;
}

export function requireText(name: string, value: unknown): string {
  const text = scalarText(value);
  if (text !== undefined) return text;
  throw new RelwayError('INVALID_VALUE', `"${name}" cannot hold ${show(value)}. Pass text, a number or a flat list.`);
}

/** One variable without the operator's first character; `undefined` if it has no value (section 2.3). */
export function expandVariable(operator: Operator, variable: Variable, value: unknown): string | undefined {
  if (value == null) return undefined;
  const { name, maxLength, explode } = variable;
  const { named, reserved, separator } = STYLES[operator];
  const encode = (item: unknown) => (reserved ? encodeReserved : encodeText)(requireText(name, item));
  const pair = (key: string, text: string) => (text === '' && operator === ';' ? key : `${key}=${text}`);

  if (!Array.isArray(value) && !isPlainObject(value)) {
    const text = encode(maxLength ? [...requireText(name, value)].slice(0, maxLength).join('') : value);
    return named ? pair(name, text) : text;
  }
  if (maxLength) {
    throw new RelwayError('INVALID_VALUE', `{${name}:${maxLength}} cannot shorten a list or a map. Pass text.`);
  }
  const members = Object.entries(value).filter(([, item]) => item != null);
  if (members.length === 0) return undefined;
  const texts = members.map(([key, item]) => {
    if (Array.isArray(value)) return explode && named ? pair(name, encode(item)) : encode(item);
    return explode ? pair(encode(key), encode(item)) : `${encode(key)},${encode(item)}`;
  });
  return explode ? texts.join(separator) : (named ? `${name}=` : '') + texts.join(',');
}

function expandExpression({ operator, variables }: Expression, values: Bag): string {
  const texts = variables.flatMap((variable) => expandVariable(operator, variable, own(values, variable.name)) ?? []);
  return texts.length ? STYLES[operator].first + texts.join(STYLES[operator].separator) : '';
}

export function expandParts(parts: readonly Part[], values: Bag): string {
  return parts.map((part) => (typeof part === 'string' ? part : expandExpression(part, values))).join('');
}

function fillExpression(expression: Expression, values: Bag): string {
  const { operator, variables } = expression;
  const isOpen = ({ name }: Variable) => own(values, name) === undefined;
  const open = variables.filter(isOpen);
  if (open.length === variables.length) return writeExpression(operator, open);

  // Filled query parameters go first, since only the first one to appear may take the "?".
  if (operator === '?' || operator === '&') {
    const filled = expandExpression(expression, values);
    return filled + (open.length ? writeExpression(filled ? '&' : operator, open) : '');
  }
  const { first, separator, reserved } = STYLES[operator];
  const repeats = first === separator;
  const pieces = variables.flatMap((variable) => {
    if (isOpen(variable)) return writeExpression(repeats ? operator : reserved ? '+' : '', [variable]);
    const text = expandVariable(operator, variable, own(values, variable.name));
    return text === undefined ? [] : (repeats ? first : '') + text;
  });
  return repeats || pieces.length === 0 ? pieces.join('') : first + pieces.join(separator);
}

/** Expands the variables that have a value, drops the null ones, and leaves the rest as a template. */
export function fillParts(parts: readonly Part[], values: Bag): string {
  return parts.map((part) => (typeof part === 'string' ? part : fillExpression(part, values))).join('');
}

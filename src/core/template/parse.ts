import { RelwayError, show } from '../base/error.js';
import { encodeReserved } from './encode.js';

export type Operator = '' | '+' | '#' | '.' | '/' | ';' | '?' | '&';

export interface Variable {
  readonly name: string;
  readonly explode: boolean;
  /** The `n` of `{name:n}`, or 0. */
  readonly maxLength: number;
}

export interface Expression {
  readonly operator: Operator;
  readonly variables: readonly Variable[];
}

/** A literal, already encoded, or an expression. */
export type Part = string | Expression;

interface Style {
  readonly first: string;
  readonly separator: string;
  readonly named: boolean;
  readonly reserved: boolean;
}

/** RFC 6570, appendix A. */
export const STYLES: Readonly<Record<Operator, Style>> = {
  '': { first: '', separator: ',', named: false, reserved: false },
  '+': { first: '', separator: ',', named: false, reserved: true },
  '#': { first: '#', separator: ',', named: false, reserved: true },
  '.': { first: '.', separator: '.', named: false, reserved: false },
  '/': { first: '/', separator: '/', named: false, reserved: false },
  ';': { first: ';', separator: ';', named: true, reserved: false },
  '?': { first: '?', separator: '&', named: true, reserved: false },
  '&': { first: '&', separator: '&', named: true, reserved: false },
};

// Section 2.1. The apostrophe is allowed, as the RFC's own examples use it.
const BAD_LITERAL = /[\p{Cc}\p{Surrogate} "<>\\^`|}]|%(?![\da-fA-F]{2})/u;

function fault(text: string, position: number, reason: string): RelwayError {
  const message = `The template ${show(text)} is invalid at position ${position}: ${reason}.`;
  return new RelwayError('INVALID_TEMPLATE', message, { position });
}

/** The length of the variable name that `spec` starts with (section 2.3). */
function nameLength(spec: string): number {
  const end = spec.search(/^\.|[^\w.%]|%(?![\da-fA-F]{2})|\.(?![\w%])/);
  return end < 0 ? spec.length : end;
}

function parseVariable(text: string, spec: string, position: number): Variable {
  const length = nameLength(spec);
  if (length === 0) throw fault(text, position, 'write a variable name here, of letters, digits and "_"');
  const modifier = spec.slice(length);
  if (!/^(?:\*|:[1-9]\d{0,3})?$/.test(modifier)) {
    const reason = /^[:*]/.test(modifier)
      ? 'end a variable with either "*" or a length from ":1" to ":9999"'
      : `a variable name cannot hold ${show(modifier[0])} here; use letters, digits and "_"`;
    throw fault(text, position + length, reason);
  }
  return { name: spec.slice(0, length), explode: modifier === '*', maxLength: Number(modifier.slice(1)) };
}

function parseExpression(text: string, open: number, close: number): Expression {
  const mark = text[open + 1] as string;
  const operator = (Object.hasOwn(STYLES, mark) ? mark : '') as Operator;
  let position = open + 1 + operator.length;
  const variables = text
    .slice(position, close)
    .split(',')
    .map((spec) => {
      const variable = parseVariable(text, spec, position);
      position += spec.length + 1;
      return variable;
    });
  return { operator, variables };
}

export function parseParts(text: string): Part[] {
  if (typeof text !== 'string') throw fault(text, 0, 'pass a string');
  const parts: Part[] = [];
  for (let position = 0; position < text.length; ) {
    const open = text.indexOf('{', position);
    const literal = text.slice(position, open < 0 ? undefined : open);
    const bad = literal.search(BAD_LITERAL);
    if (bad >= 0) {
      const reason = literal[bad] === '}' ? 'this "}" needs a "{" before it' : `percent-encode ${show(literal[bad])}`;
      throw fault(text, position + bad, reason);
    }
    if (literal) parts.push(encodeReserved(literal));
    if (open < 0) break;
    const close = text.indexOf('}', open);
    if (close < 0) throw fault(text, open, 'close this "{" with a "}"');
    parts.push(parseExpression(text, open, close));
    position = close + 1;
  }
  return parts;
}

export function variableNames(parts: readonly Part[]): string[] {
  const names = new Set<string>();
  for (const part of parts) if (typeof part !== 'string') for (const { name } of part.variables) names.add(name);
  return [...names];
}

export function writeExpression(operator: Operator, variables: readonly Variable[]): string {
  const specs = variables.map(
    ({ name, explode, maxLength }) => name + (explode ? '*' : maxLength ? `:${maxLength}` : ''),
  );
  return `{${operator}${specs.join(',')}}`;
}

import { defineKind, type KindName, type ValueKind } from './kind.js';

/** As in SQL: how many digits there may be in all, and how many of them after the point. */
export interface DecimalLimits {
  readonly precision?: number;
  readonly scale?: number;
}

/** PostgreSQL's limit for a declared precision. It also keeps an exponent from expanding into megabytes. */
export const MAX_DIGITS = 1000;

/** A float gives back any decimal of this many significant digits. */
export const FLOAT_DIGITS = 15;

/** What a database may hold under a decimal beside digits. It is read as this text, and cannot be written. */
export const NOT_FINITE: readonly unknown[] = ['NaN', 'Infinity', '-Infinity'];

/** NaN and the infinities have no place in an order, under a number or a decimal. */
export const sortsAsNull = (kind: KindName, value: unknown): boolean =>
  (typeof value === 'number' || kind === 'decimal') && NOT_FINITE.includes(String(value));

/** The shortest spelling of a number in text, with no exponent, or `undefined` if the text is no number. */
export function shortestDecimal(text: string): string | undefined {
  if (text.length > 3 * MAX_DIGITS) return undefined;
  const [, sign, whole = '', fraction = '', exponent = 0] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i.exec(text) ?? [];
  if (whole + fraction === '') return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(-point, 0)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(point, 0)).replace(/^0+/, '');
  const after = digits.slice(Math.max(point, 0)).replace(/(?<!0)0+$/, '');
  if (before.length > MAX_DIGITS || after.length > MAX_DIGITS) return undefined;
  return `${sign === '-' && before + after ? '-' : ''}${before || '0'}${after && `.${after}`}`;
}

/** The digits of a decimal before and after its point, without its sign and the zeros that add nothing. */
export function digitsOf(decimal: string): [whole: string, fraction: string] {
  const [whole = '', fraction = ''] = decimal.replace(/^-?0*/, '').split('.');
  return [whole, fraction.replace(/(?<!0)0+$/, '')];
}

export function compareDecimals(a: string, b: string): number {
  const [[wholeA, fractionA], [wholeB, fractionB]] = [digitsOf(a), digitsOf(b)];
  const width = Math.max(fractionA.length, fractionB.length);
  const scaled = (text: string, whole: string, fraction: string) =>
    BigInt(whole + fraction.padEnd(width, '0')) * (text.startsWith('-') ? -1n : 1n);
  return Math.sign(Number(scaled(a, wholeA, fractionA) - scaled(b, wholeB, fractionB)));
}

/** A float with more digits may be a longer number that was rounded on its way here. */
const isExact = (value: number) => Number.isSafeInteger(value) || Number(value.toPrecision(FLOAT_DIGITS)) === value;

function shortestOf(value: unknown): string | undefined {
  const isReadable =
    typeof value === 'string' || typeof value === 'bigint' || (typeof value === 'number' && isExact(value));
  return isReadable ? shortestDecimal(String(value)) : undefined;
}

function fault(value: unknown): string | undefined {
  if (shortestOf(value) !== undefined) return undefined;
  return Number.isFinite(value)
    ? 'has more digits than a number holds exactly, and must be given as a string'
    : 'must be a decimal number, such as 12.50';
}

/** Exact digits in a string, padded to the scale. As in SQL, a precision without a scale means whole numbers. */
function decimalKind({ precision, scale = precision === undefined ? undefined : 0 }: DecimalLimits): ValueKind {
  function normalize(value: unknown): unknown {
    const text = shortestOf(value);
    if (text === undefined || !scale) return text ?? value;
    const [whole, fraction = ''] = text.split('.');
    return `${whole}.${fraction.padEnd(scale, '0')}`;
  }
  function limitFault(value: unknown): string | undefined {
    if (scale === undefined) return undefined;
    const [whole, fraction] = digitsOf(shortestOf(value) as string);
    const atMost = (count: number, side: string) =>
      `must have ${count ? `at most ${count}` : 'no'} digit${count === 1 ? '' : 's'} ${side} the point`;
    if (fraction.length > scale) return atMost(scale, 'after');
    return precision !== undefined && whole.length > precision - scale
      ? atMost(precision - scale, 'before')
      : undefined;
  }
  const schema = { type: 'string', pattern: '^-?[0-9]+(\\.[0-9]+)?$' };
  const limits = scale === undefined ? '' : `, with ${precision ? `precision ${precision} and ` : ''}scale ${scale}`;
  return defineKind({
    name: 'decimal',
    fault,
    limitFault,
    normalize,
    fromText: normalize,
    compare: compareDecimals,
    schema,
    bodySchema: {
      anyOf: [schema, { type: 'number' }],
      description: `An exact decimal${limits}. It is always sent as a string.`,
    },
    control: 'number',
    precision,
    scale,
    forField: decimalKind,
  });
}

export const DECIMAL: ValueKind = decimalKind({});

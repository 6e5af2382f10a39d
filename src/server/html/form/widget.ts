// How a value is shown and read back when its element has no mapping of its own.

import { messageOf } from '../../../core/base/error.js';
import type { Choice } from '../../../core/entity/field.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import { toDate } from '../../../core/field/date.js';
import { FLOAT_DIGITS } from '../../../core/field/decimal.js';
import type { Control, FormValue } from './form.js';

export interface Widget {
  readonly control: Control;
  readonly description?: string;
  show(): FormValue;
  read(value: FormValue, fail: (message: string) => undefined): unknown;
}

type Shape = Pick<StoredField, 'label' | 'valueKind' | 'many' | 'target'>;

/** The part of an ISO time that each control holds. Without a script, the browser's time zone is unknown, so all are UTC. */
const TIME_PARTS: Partial<Record<Control, [number, number]>> = { 'datetime-local': [0, 19], date: [0, 10] };

const asText = (item: unknown) => (item instanceof Date ? item.toISOString() : String(item ?? ''));

function single(shape: Shape, current: unknown, control: Control, choices: readonly Choice[] | undefined): Widget {
  const timePart = shape.valueKind.control === 'datetime-local' ? TIME_PARTS[control] : undefined;
  return {
    control,
    description: timePart ? 'In UTC.' : shape.target && !choices ? 'Its ID.' : undefined,
    show: () => (control === 'checkbox' ? current === true : asText(current).slice(...(timePart ?? []))),
    read(value, fail) {
      if (typeof value !== 'string' || value === '') return value === '' ? null : value;
      if (timePart)
        return toDate(`${value}${control === 'date' ? 'T00:00' : ''}Z`) ?? fail(`${shape.label} must be a valid date.`);
      const choice = choices?.find((it) => String(it.value) === value);
      if (!shape.valueKind.isText) return shape.valueKind.fromText(value.trim());
      // Posted text has "\n" line ends. If the stored text had "\r\n", restore those.
      return (
        choice?.value ??
        (asText(current).includes('\r\n') ? value.replaceAll('\n', '\r\n') : shape.valueKind.fromText(value))
      );
    },
  };
}

function json({ label }: Shape, current: unknown): Widget {
  return {
    control: 'textarea',
    description: 'As JSON.',
    show: () => (current === null ? '' : JSON.stringify(current, null, 2)),
    read(value, fail) {
      try {
        return String(value).trim() === '' ? null : JSON.parse(String(value));
      } catch (error) {
        return fail(`${label} must be JSON: ${messageOf(error)}.`);
      }
    },
  };
}

/** The stored bytes are never shown, so an empty control keeps them. */
function bytes({ valueKind, many }: Shape, current: unknown): Widget {
  return {
    control: 'textarea',
    description: current === null ? 'As base64.' : 'As base64. Leave it empty to change nothing.',
    show: () => '',
    read(value) {
      if (String(value).trim() === '') return undefined;
      const read = valueKind.fromText(String(value));
      return many ? [read] : read;
    },
  };
}

function list(shape: Shape, items: readonly string[], choices: readonly Choice[] | undefined): Widget {
  const read = (texts: readonly string[]) =>
    texts.map(
      (text) =>
        (shape.target ? undefined : choices?.find(({ value }) => String(value) === text)?.value) ??
        shape.valueKind.fromText(text),
    );
  if (!choices) {
    const lines = (value: FormValue) =>
      String(value)
        .split('\n')
        .filter((line) => line.trim() !== '');
    const description = shape.target ? 'One ID on each line.' : 'One on each line.';
    return { control: 'textarea', description, show: () => items.join('\n'), read: (value) => read(lines(value)) };
  }
  return {
    control: 'checkboxes',
    show: () => items,
    read(value) {
      // Items that are still checked keep their stored order.
      const chosen = new Set(value as string[]);
      return read([...new Set([...items.filter((item) => chosen.has(item)), ...chosen])]);
    },
  };
}

/** `current` is a plain value, or null. */
export function widgetFor(
  shape: Shape,
  current: unknown,
  control: Control | undefined,
  choices: readonly Choice[] | undefined,
): Widget {
  if (shape.valueKind.isDownload) return bytes(shape, current);
  if (shape.valueKind.isStructured) return json(shape, current);
  if (shape.many) {
    const items = Array.isArray(current) ? current.map(asText) : [];
    // One item on each line cannot show a blank item, or one with a line break.
    const fits = choices || !items.some((item) => item.trim() === '' || /[\r\n]/.test(item));
    return fits
      ? list(shape, items, control === 'checkboxes' ? (choices ?? []) : control ? undefined : choices)
      : json(shape, current);
  }
  // A one-line control would drop line breaks, and a number control the last digits.
  const isLong =
    shape.valueKind.control === 'number' && typeof current !== 'number' && asText(current).length > FLOAT_DIGITS;
  const needed = /[\r\n]/.test(asText(current)) ? 'textarea' : isLong ? 'text' : undefined;
  return single(shape, current, control ?? (choices ? 'select' : (needed ?? shape.valueKind.control)), choices);
}

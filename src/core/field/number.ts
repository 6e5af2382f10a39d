import { defineKind, type ValueKind } from './kind.js';

export const NUMBER: ValueKind = defineKind({
  name: 'number',
  fault: (value) => (Number.isFinite(value) ? undefined : 'must be a number'),
  fromText: (text) => (/^-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text) ? Number(text) : text),
  schema: { type: 'number' },
  control: 'number',
});

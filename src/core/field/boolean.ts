import { own } from '../base/record.js';
import { defineKind, type ValueKind } from './kind.js';
import { EQUALITY_OPERATORS } from './operator.js';

export const BOOLEAN: ValueKind = defineKind({
  name: 'boolean',
  fault: (value) => (typeof value === 'boolean' ? undefined : 'must be true or false'),
  fromText: (text) => own({ true: true, false: false, 1: true, 0: false }, text) ?? text,
  operators: EQUALITY_OPERATORS,
  schema: { type: 'boolean' },
  control: 'checkbox',
});

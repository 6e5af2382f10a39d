import { BINARY } from './binary.js';
import { BOOLEAN } from './boolean.js';
import { DATE } from './date.js';
import { DATETIME } from './datetime.js';
import { DECIMAL } from './decimal.js';
import { INTEGER } from './integer.js';
import { JSON_DATA } from './json.js';
import type { KindName, ValueKind } from './kind.js';
import { NUMBER } from './number.js';
import { STRING, TEXT } from './string.js';

/** The built-in kinds. Each is a field type of the same name. */
export const KINDS: Readonly<Record<KindName, ValueKind>> = {
  string: STRING,
  text: TEXT,
  integer: INTEGER,
  number: NUMBER,
  boolean: BOOLEAN,
  datetime: DATETIME,
  date: DATE,
  decimal: DECIMAL,
  binary: BINARY,
  json: JSON_DATA,
};

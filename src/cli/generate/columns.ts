// What a column's name and default say of its field.
import { KINDS } from '../../core/field/kinds.js';
import { wordsOf } from '../scaffold/names.js';
import type { FieldShape, SourceColumn, SourceTable } from './schema.js';

const SECRET =
  /passw(?:or)?d|passphrase|passcode|secret(?!ar)|credential|(?:api|private|access|auth|encryption|signing|session|license|reset) ?key|token(?!i[sz])|\b(?:pass|pwd?|pin|salt|hash|digest|t?otp|jwt|ssn|cv[vc]|social security|(?:card|cc) ?(?:number|num|no)|credit ?card|(?:recovery|backup|reset|verification) codes?)\b/;

/** In a table of secrets, a column with a plain name holds them. */
const TABLE_OF_SECRETS = new RegExp(
  `${SECRET.source}|session|\\b(?:otps|nonces?|(?:auth|authorization|login|mfa) codes?)\\b`,
);
const PLAIN_NAME =
  /(?:^| )(?:key|value|code|hash|hashed|data|payload|blob|sid|sess|cookie|nonce|access|refresh|bearer)$/;

const textOf = (name: string) => wordsOf(name).join(' ');

/** Many session stores keep the cookie's value as the id. That it expires tells them from the sessions of a conference. */
function isSessionId({ name, shape }: SourceColumn, { primaryKey, columns }: SourceTable): boolean {
  const expires = columns.some((column) => /\bexpir|^last activity$/.test(textOf(column.name)));
  return expires && shape?.type === 'string' && !shape.isUuid && primaryKey.length === 1 && primaryKey[0] === name;
}

/** `password_changed_at` and `token_id` tell of a secret, but hold none. */
export function looksSecret(column: SourceColumn, table: SourceTable): boolean {
  if (['boolean', 'date', 'datetime'].includes(column.shape?.type ?? '')) return false;
  const [name, isAmongSecrets] = [textOf(column.name), TABLE_OF_SECRETS.test(textOf(table.name))];
  if (/(?:^| )id$/.test(name)) return isAmongSecrets && isSessionId(column, table);
  return SECRET.test(name) || (isAmongSecrets && PLAIN_NAME.test(name));
}

/** Such text gets a control of several lines. */
export const looksLong = ({ name }: SourceColumn): boolean =>
  /^(?:body|bio|comments?|content|desc|description|message|notes?|summary)$/.test(wordsOf(name).at(-1) ?? '');

/** From the best name for a label to the worst. */
const LABEL_NAMES = [
  /^(?:(?:display|full) ?name|name|label)$/,
  /^(?:company|user|nick) ?name$/,
  /^(?:last|family|sur) ?name$/,
  /^(?:title|subject|headline)$/,
  /^(?:login|email|slug|code|sku|description)$/,
];

/** The column that names a row. `CategoryName` in `Categories` counts as `Name`. */
export function labelColumn(typeLabel: string, columns: readonly SourceColumn[]): SourceColumn | undefined {
  const own = wordsOf(typeLabel);
  const nameOf = ({ name }: SourceColumn) =>
    wordsOf(name)
      .filter((word, at, all) => all.length === 1 || word !== own[at])
      .join(' ');
  const texts = columns.filter(({ shape }) => shape?.type === 'string' && !shape.many && !shape.options);
  return LABEL_NAMES.flatMap((pattern) => texts.filter((column) => pattern.test(nameOf(column))))[0];
}

/** The value of a default that is a constant. Any other is left to the database. */
export function constantDefault(
  column: SourceColumn,
  { type, many }: FieldShape,
): string | number | boolean | undefined {
  const [, quoted, bare] =
    /^\(?(?:'((?:[^']|'')*)'|(-?[\d.]+|true|false))\)?(?:::[\w ."]+(?:\([\d,]+\))?)?$/i.exec(column.default ?? '') ??
    [];
  const text = quoted?.replaceAll("''", "'") ?? bare?.toLowerCase();
  const kind = KINDS[type];
  if (text === undefined || many || column.isGenerated || kind.isStructured) return undefined;
  // SQLite stores a bare `true` as 1, even in a column of text.
  if (kind.isText && quoted === undefined) return undefined;
  const value = kind.fromText(text);
  const isPlain = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
  return isPlain && !kind.fault(value) ? value : undefined;
}

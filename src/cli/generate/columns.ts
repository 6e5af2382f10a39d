// What a column's name and default say of its field.
import { KINDS } from '../../core/field/kinds.js';
import { wordsOf } from '../scaffold/names.js';
import type { FieldShape, SourceColumn, SourceTable } from './schema.js';

const anyOf = (words: string) => `(?:${words.trim().split(/\s+/).join('|')})`;

/** With `key` after it, each of these names a secret, even where that column identifies its row. */
const KEY_USES = anyOf(`api priv private access auth encryption decryption enc crypto cipher sign signing signature
  session license licence reset hmac aes rsa ssh ssl tls gpg pgp master shared symmetric recovery activation webhook`);

const SECRET = new RegExp(
  [
    /passw(?:or)?d|passphrase|passcode|secret(?!ar)|credential|token(?!i[sz])/.source,
    /(?:api|private|access|auth|encryption|signing|session|license|reset) ?key/.source,
    `\\b${KEY_USES}(?: ?\\d+)? ?keys?\\b`,
    /\b(?:pass|pwd?|pin|salt|pepper|hash|digest|[th]?otp|jwt|psk|mnemonic|keystore|dsn|ssn|cv[vc])\b/.source,
    /\b(?:social security|(?:card|cc) ?(?:number|num|no)|credit ?card|connection ?string|security answer)\b/.source,
    /\b(?:(?:recovery|backup|reset|verification) codes?|(?:mfa|2 ?fa|two factor|wallet) seed|(?:seed|recovery) phrase)\b/
      .source,
  ].join('|'),
);

/** With `key` after it, each of these names something that orders or finds data. */
const LOOKUP_USES = anyOf(`sort sorting order foreign primary unique natural business surrogate composite alternate
  partition shard range row group index lookup search cache dedup dedupe idempotency routing parent source external
  object storage s3 file blob image photo avatar attachment translation i18n locale message label name slug url
  config setting option meta attribute property field feature flag permission role type category status event
  project issue template date time hot short shortcut music musical public pub publishable`);
const LOOKUP_KEY = new RegExp(`\\b${LOOKUP_USES} keys?$`);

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

/** Any service may lend its name to a key, as in `stripe_key`, so a key of no known use counts as a secret. */
function isUnknownKey({ name, shape }: SourceColumn, table: SourceTable): boolean {
  const text = textOf(name).replace(/ ?\d+$| (?:pem|hex|base ?64|enc|encrypted)$/, '');
  if (!/ keys?$/.test(text) || LOOKUP_KEY.test(text) || shape?.type === 'integer' || shape?.options) return false;
  const keys = [table.primaryKey, ...table.uniqueKeys, ...table.foreignKeys.map(({ columns }) => columns)];
  return !keys.flat().includes(name);
}

/** `password_changed_at` and `token_id` tell of a secret, but hold none. */
export function looksSecret(column: SourceColumn, table: SourceTable): boolean {
  if (['boolean', 'date', 'datetime'].includes(column.shape?.type ?? '')) return false;
  const [name, isAmongSecrets] = [textOf(column.name), TABLE_OF_SECRETS.test(textOf(table.name))];
  if (/(?:^| )id$/.test(name)) return isAmongSecrets && isSessionId(column, table);
  return SECRET.test(name) || (isAmongSecrets && PLAIN_NAME.test(name)) || isUnknownKey(column, table);
}

/** Such text gets a control of several lines. */
export const looksLong = ({ name }: SourceColumn): boolean =>
  /^(?:body|bio|comments?|content|desc|description|message|notes?|summary)$/.test(wordsOf(name).at(-1) ?? '');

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

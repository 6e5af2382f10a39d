import { escapeHtml } from '../../core/format/link-tags.js';

const MARKUP = Symbol.for('relway.markup');

/** HTML that is safe to send. Only the `html` tag makes it. */
export interface Markup {
  readonly [MARKUP]: string;
  /** The HTML as text. */
  toString(): string;
}

/** What may stand in markup. Text is escaped; `null`, `undefined` and `false` give nothing. */
export type Content = Markup | string | number | bigint | false | null | undefined | readonly Content[];

export function isMarkup(value: unknown): value is Markup {
  return typeof value === 'object' && value !== null && MARKUP in value;
}

export function trusted(text: string): Markup {
  return { [MARKUP]: text, toString: () => text };
}

function write(content: Content): string {
  if (content == null || content === false) return '';
  if (Array.isArray(content)) return content.map(write).join('');
  return isMarkup(content) ? content[MARKUP] : escapeHtml(String(content));
}

/** Browsers skip white space and control characters in a scheme. */
function isSafeUrl(url: string): boolean {
  const scheme = /^([a-z][a-z\d+.-]*):/i.exec(url.replace(/[\0- ]/g, ''))?.[1];
  return scheme === undefined || /^(?:https?|mailto|tel)$/i.test(scheme);
}

/**
 * A template tag for markup. Every value is escaped, so write attributes in quotes. A value that starts an `href`,
 * `src` or `action` is replaced by `#` if it has any scheme but http, https, mailto or tel.
 */
export function html(strings: TemplateStringsArray, ...values: readonly Content[]): Markup {
  let text = strings[0] as string;
  for (const [at, value] of values.entries()) {
    const written = write(value);
    const isUrl = /(?:href|src|action)=["']$/i.test((strings[at] as string).slice(-8));
    text += (isUrl && !isSafeUrl(written) ? '#' : written) + strings[at + 1];
  }
  return trusted(text);
}

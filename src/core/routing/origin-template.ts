import { RelwayError, show } from '../base/error.js';
import { put } from '../base/record.js';

const MAX_LABEL = 63;
/** Stands for a placeholder while the URL parser checks and normalizes the rest. */
const MARK = 'relwayplaceholder';

/** A host name that a request can have, or an IPv6 address. The URL parser takes more, such as `*`. */
export const HOSTNAME = /[\w-]+(?:\.[\w-]+)*|\[[\da-f:.]+\]/;
const WHOLE_HOSTNAME = new RegExp(`^(?:${HOSTNAME.source})$`);

const escapeDots = (text: string) => text.replace(/[.[\]]/g, '\\$&');

/** An origin whose host may hold placeholders, such as `https://{tenant}.example.com`. */
export class OriginTemplate {
  readonly names: readonly string[];
  /** With its placeholders in braces. */
  readonly text: string;
  /** The text around the placeholders. */
  private readonly literals: readonly string[];
  private readonly hostname: RegExp;
  private readonly url: URL;

  /** `option` names the setting in messages. */
  constructor(written: string, option: string) {
    const refuse = (fix: string) => new RelwayError('INVALID_OPTION', `${option} cannot be ${show(written)}. ${fix}`);
    this.names = [...written.matchAll(/\{(\w+)\}/g)].map(([, name]) => name as string);
    const marked = written.replace(/\{\w+\}/g, MARK);
    if (!/^https?:\/\/[^/?#@{}\\]+\/?$/i.test(marked) || !URL.canParse(marked))
      throw refuse('Write a host, such as "https://{tenant}.example.com". A placeholder is a plain {name} in it.');
    this.url = new URL(marked);
    if (!WHOLE_HOSTNAME.test(this.url.hostname))
      throw refuse('Write a host name with letters, digits and dashes between its dots, and {name} where it varies.');
    const labels = this.url.hostname.split('.');
    const counts = labels.map((label) => label.split(MARK).length - 1);
    const isMisplaced = labels.some((label) => label.startsWith('xn--') && label.includes(MARK));
    if (
      counts.at(-1) !== 0 ||
      this.url.hostname.split(MARK).length !== this.names.length + 1 ||
      counts.some((count) => count > 1) ||
      isMisplaced ||
      new Set(this.names).size < this.names.length
    )
      throw refuse('Give each placeholder a name and an ASCII label of its own, before a fixed domain.');
    this.literals = this.url.origin.split(MARK);
    this.text = this.fill(this.names.map((name) => `{${name}}`));
    this.hostname = new RegExp(`^${this.url.hostname.split(MARK).map(escapeDots).join('([^.]+)')}$`);
  }

  /** `values` are in the order of `names`, and each has passed `isHostLabel`. */
  fill(values: readonly unknown[]): string {
    const { literals } = this;
    let origin = literals[0] as string;
    for (let at = 1; at < literals.length; at++) origin += `${values[at - 1]}${literals[at]}`;
    return origin;
  }

  /** The values that a host name gives the placeholders, or `undefined` if it does not fit. */
  readHostname(hostname: string): Record<string, string> | undefined {
    const texts = this.hostname.exec(hostname)?.slice(1);
    if (!texts?.every(isHostLabel)) return undefined;
    const values: Record<string, string> = {};
    for (const [at, name] of this.names.entries()) put(values, name, texts[at] as string);
    return values;
  }

  /** Like `readHostname`, for a URL whose scheme and port must fit too. */
  readUrl({ protocol, port, hostname }: URL): Record<string, string> | undefined {
    return protocol === this.url.protocol && port === this.url.port ? this.readHostname(hostname) : undefined;
  }

  get protocol(): string {
    return this.url.protocol;
  }
}

/** Whether the text is one DNS label that every client sends back as it is. Clients turn a host to lower case. */
export function isHostLabel(text: string): boolean {
  if (text.length > MAX_LABEL || !/^[a-z\d](?:[a-z\d-]*[a-z\d])?$/.test(text)) return false;
  return !text.startsWith('xn--') || URL.canParse(`http://${text}.example`);
}

// Crawls a running app as each account, and tries a sample of the links that each is offered and is not.
import { localRel } from '../client/links.js';
import { RelwayError, show } from '../core/base/error.js';
import { isObject } from '../core/base/record.js';
import { refuseUnknownOptions } from '../core/base/suggest.js';
import { type AuditFinding, type AuditReport, reportOf, type SkippedLinks } from './report.js';
import { type Fetch, type Offer, type Reading, type Resource, Visitor } from './visitor.js';

/** Options of `auditLinks`. */
export interface AuditOptions {
  /** The running app. No request leaves its origin. */
  readonly baseUrl: string | URL;
  /** The paths at which each account starts. By default it is `baseUrl`. */
  readonly start?: string | readonly string[];
  /** The headers of each account, by a name for the findings: `{ guest: {}, admin: { authorization } }`. */
  readonly accounts: Readonly<Record<string, RequestInit['headers']>>;
  /** Takes the place of the global `fetch`. */
  readonly fetch?: Fetch;
  /** Puts the data back as it was. With it, links that change something are tried too, and it is called after each. */
  reset?(): unknown;
  /** The most requests to send. The default is 2,000. */
  readonly maxRequests?: number;
}

/** For each account, kind of resource and rel: how many links are tried whose URLs look alike, and how many in all. */
const [ALIKE, IN_ALL] = [3, 12];

/** Accounts see lists of different lengths, so these links differ with no rule behind that. */
const PAGING = /^(?:first|prev|previous|next|last)$/;

interface Sample extends Offer {
  readonly account: string;
  readonly from: string;
  readonly resource: Resource;
}

const pathOf = (url: string) => url.replace(/^https?:\/\/[^/]*/, '');
const keyOf = (account: string, { method, url }: Offer) => JSON.stringify([account, method, url]);
const isSuccess = (reading: Reading | undefined) =>
  reading !== undefined && reading.status >= 200 && reading.status < 300;

function faultOf(status: number): AuditFinding['kind'] | undefined {
  if (status === 401 || status === 403) return 'refused';
  return [0, 404, 405, 410].includes(status) || status >= 500 ? 'dead' : undefined;
}

class Audit {
  private readonly samples: Sample[] = [];
  private readonly counts = new Map<string, number>();
  /** By account, method and URL. */
  private readonly offered = new Set<string>();
  private readonly tried = new Set<string>();
  private readonly findings: AuditFinding[] = [];
  private readonly skipped = new Map<string, SkippedLinks>();
  private checked = 0;
  private showsMethods = false;

  constructor(
    private readonly visitor: Visitor,
    private readonly options: AuditOptions,
  ) {}

  async run(starts: readonly string[]): Promise<AuditReport> {
    const accounts = Object.keys(this.options.accounts);
    for (const url of starts) await this.enter(accounts, url);
    if (this.offered.size === accounts.length * starts.length && this.samples.length === 0)
      throw new RelwayError(
        'INVALID_OPTION',
        `auditLinks found no link at ${starts.join(', ')}. Start at a path whose answer has some.`,
      );
    // All reading comes first, so that no write changes what a later account is offered.
    for (const sample of this.samples) if (sample.method === 'GET') await this.tryOffered(sample);
    const withheld: Sample[] = [];
    for (const sample of [...this.samples]) {
      for (const account of accounts) if (await this.isWithheld(account, sample)) withheld.push({ ...sample, account });
    }
    for (const sample of withheld) if (sample.method === 'GET') await this.tryWithheld(sample);
    for (const sample of this.samples) if (sample.method !== 'GET') await this.tryOffered(sample);
    for (const sample of withheld) if (sample.method !== 'GET') await this.tryWithheld(sample);
    return reportOf(this.checked, this.findings, [...this.skipped.values()]);
  }

  private async enter(accounts: readonly string[], url: string): Promise<void> {
    const statuses: unknown[] = [];
    for (const account of accounts) {
      const reading = await this.visitor.read(account, url);
      this.offered.add(keyOf(account, { method: 'GET', url } as Offer));
      this.collect(account, url, reading);
      statuses.push(isSuccess(reading) || reading?.status || 'nothing');
    }
    if (statuses.includes(true)) return;
    const fix = 'Check that the app runs there, and the headers of the accounts.';
    throw new RelwayError(
      'INVALID_OPTION',
      `auditLinks: no account can read ${url}, which answers ${statuses.join(', ')}. ${fix}`,
    );
  }

  private collect(account: string, from: string, reading: Reading | undefined, takesSamples = true): void {
    for (const resource of reading?.resources ?? []) {
      for (const offer of resource.offers) {
        this.showsMethods ||= offer.method !== 'GET';
        if (offer.obstacle) this.skip(offer, offer.obstacle);
        else if (takesSamples && this.hasRoom(account, resource, offer))
          this.samples.push({ ...offer, account, from, resource });
        this.offered.add(keyOf(account, offer));
      }
    }
  }

  private hasRoom(account: string, { kind }: Resource, { rel, url }: Offer): boolean {
    const group = JSON.stringify([account, kind, rel]);
    const shape = `${group} ${pathOf(url)
      .replace(/=[^&]*/g, '')
      .replace(/[^/?]*[\d%][^/?]*/g, '*')}`;
    const count = (key: string) => this.counts.get(key) ?? 0;
    if (count(`${group} ${url}`) > 0 || count(shape) >= ALIKE || count(group) >= IN_ALL) return false;
    for (const key of [`${group} ${url}`, shape, group]) this.counts.set(key, count(key) + 1);
    return true;
  }

  private skip({ rel, url }: Offer, reason: string): undefined {
    if (!this.skipped.has(`${rel} ${reason}`))
      this.skipped.set(`${rel} ${reason}`, {
        rel,
        href: url.replace(new URL(this.options.baseUrl).origin, ''),
        reason,
      });
    return undefined;
  }

  /** Gives `undefined` for a link that was tried before, or cannot be. */
  private async attempt(sample: Sample): Promise<Reading | undefined> {
    const { account, method, url } = sample;
    if (this.tried.has(keyOf(account, sample))) return undefined;
    this.tried.add(keyOf(account, sample));
    if (method !== 'GET' && !this.options.reset) return this.skip(sample, 'changes something, and there is no reset()');
    const reading =
      method === 'GET' ? await this.visitor.read(account, url) : await this.visitor.send(account, method, url);
    if (!reading) return this.skip(sample, 'is past maxRequests');
    if (method !== 'GET') await this.options.reset?.();
    this.checked++;
    return reading;
  }

  private report(kind: AuditFinding['kind'], { account, from, rel, url, method }: Sample, status: number): void {
    this.findings.push({ kind, account, from: pathOf(from), rel, href: pathOf(url), method, status });
  }

  private async tryOffered(sample: Sample): Promise<void> {
    const reading = await this.attempt(sample);
    if (!reading) return;
    const fault = faultOf(reading.status);
    const mayBeAction =
      sample.isInHeader && this.showsMethods && sample.rel.includes(':') && [404, 405].includes(reading.status);
    if (mayBeAction) this.skip(sample, 'is in a header alone, which does not name its method');
    else if (fault) this.report(fault, sample, reading.status);
    if (sample.method === 'GET') this.collect(sample.account, sample.url, reading);
  }

  /** The account may not have met the link for being on another page. So it reads where the link was, and its resource. */
  private async isWithheld(account: string, sample: Sample): Promise<boolean> {
    if (PAGING.test(localRel(sample.rel)) || (sample.isInHeader && this.showsMethods && sample.rel.includes(':')))
      return false;
    for (const url of [sample.from, sample.resource.self ?? sample.from]) {
      if (this.offered.has(keyOf(account, sample)) || new URL(url).origin !== new URL(sample.from).origin) break;
      const reading = await this.visitor.read(account, url);
      if (!reading) return this.skip(sample, 'is past maxRequests') ?? false;
      this.collect(account, url, reading, false);
    }
    return !this.offered.has(keyOf(account, sample));
  }

  private async tryWithheld(sample: Sample): Promise<void> {
    const { account, from, resource, url, method } = sample;
    const reading = await this.attempt(sample);
    if (!isSuccess(reading)) return;
    // What a hidden resource links to, such as its author, may be open to all. It then offers itself.
    const offersItself =
      method === 'GET' && reading?.resources.some(({ self, isWhole }) => self === url || (isWhole && self));
    const place =
      resource.self !== undefined && new URL(resource.self).origin === new URL(from).origin ? resource.self : from;
    const seen = (await this.visitor.read(account, place))?.resources ?? [];
    const seesResource = seen.some(({ self }) => self === resource.self);
    if (seesResource || !offersItself) this.report('open', sample, reading?.status as number);
  }
}

/**
 * Checks over HTTP that an app's links are true: each that an account is offered works for it, and none that is withheld
 * does. It tries a sample of each kind of resource, and sends only GETs unless it is given `reset`.
 */
export async function auditLinks(options: AuditOptions): Promise<AuditReport> {
  refuseUnknownOptions('auditLinks', options, ['baseUrl', 'start', 'accounts', 'fetch', 'reset', 'maxRequests']);
  const { baseUrl, start = '', accounts, fetch: send = fetch, maxRequests = 2000 } = options;
  const refuse = (cause: string) => new RelwayError('INVALID_OPTION', `auditLinks: ${cause}`);
  if (!/^https?:\/\/./i.test(`${baseUrl}`))
    throw refuse(`"baseUrl" cannot be ${show(baseUrl)}. Pass the URL of the running app.`);
  if (
    !isObject(accounts) ||
    Array.isArray(accounts) ||
    Object.keys(accounts).length === 0 ||
    !Object.values(accounts).every(isObject)
  )
    throw refuse('"accounts" needs the headers of each account by name, such as { guest: {} }.');
  if (!(maxRequests >= 1)) throw refuse(`"maxRequests" cannot be ${show(maxRequests)}. Pass a number from 1.`);
  const starts = [start].flat().map((path) => new URL(path, baseUrl));
  const outside = starts.find(({ origin }) => origin !== new URL(baseUrl).origin);
  if (outside) throw refuse(`it cannot start at ${outside}, which is not on the origin of "baseUrl". Pass a path.`);
  return new Audit(new Visitor(accounts, send, maxRequests), options).run(starts.map(({ href }) => href));
}

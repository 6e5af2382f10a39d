// Crawls a running app as each account, and tries a sample of the links that each is offered and is not.
import { localRel } from '../client/links.js';
import { RelwayError, show } from '../core/base/error.js';
import { isObject } from '../core/base/record.js';
import { refuseUnknownOptions } from '../core/base/suggest.js';
import { type AuditFinding, type AuditReport, reportOf, type SkippedLinks } from './report.js';
import { type Probe, Sample } from './sample.js';
import { type Fetch, type Reading, Visitor } from './visitor.js';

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

/** Accounts see lists of different lengths, so these links differ with no rule behind that. */
const PAGING = /^(?:first|prev|previous|next|last)$/;
const WRITES = /^(?:create|edit|delete)$/;
const PAST_THE_BOUND = 'is past maxRequests';

const invalid = (cause: string) => new RelwayError('INVALID_OPTION', `auditLinks: ${cause}`);
const keyOf = ({ account, method, url }: Probe) => JSON.stringify([account, method, url]);
const isSuccess = ({ status }: Reading) => status >= 200 && status < 300;
const isRefusal = ({ status }: Reading) => status === 401 || status === 403;
const isFailure = ({ status }: Reading) => [0, 404, 405, 410].includes(status) || status >= 500;

class Audit {
  private readonly sample = new Sample();
  /** By account, method and URL. */
  private readonly offered = new Set<string>();
  private readonly tried = new Set<string>();
  private readonly findings: AuditFinding[] = [];
  private readonly skipped = new Map<string, SkippedLinks>();
  private readonly accounts: readonly string[];
  private checked = 0;
  private showsMethods = false;

  constructor(
    private readonly visitor: Visitor,
    private readonly options: AuditOptions,
  ) {
    this.accounts = Object.keys(options.accounts);
  }

  async run(starts: readonly string[]): Promise<AuditReport> {
    const { probes } = this.sample;
    for (const url of starts) await this.enter(url);
    if (probes.length === 0)
      throw invalid(`it found no link to try at ${starts.join(', ')}. Start at a path whose answer has some.`);
    // All reading comes first, so that no write changes what a later account is offered. The list grows meanwhile.
    for (const probe of probes) if (probe.method === 'GET') await this.tryOffered(probe);
    const withheld: Probe[] = [];
    for (const probe of probes.flatMap((it) => this.accounts.map((account) => ({ ...it, account }))))
      if (await this.isWithheld(probe)) withheld.push(probe);
    this.noteAlike(withheld, starts[0] as string);
    for (const probe of withheld) if (probe.method === 'GET') await this.tryWithheld(probe);
    for (const probe of probes) if (probe.method !== 'GET') await this.tryOffered(probe);
    for (const probe of withheld) if (probe.method !== 'GET') await this.tryWithheld(probe);
    return reportOf(this.checked, this.findings, [...this.skipped.values()]);
  }

  private async enter(url: string): Promise<void> {
    const start = { rel: 'start', method: 'GET', url, from: url };
    const readings: Reading[] = [];
    for (const account of this.accounts) {
      const reading = await this.visitor.read(account, url);
      if (!reading) return this.skip(start, PAST_THE_BOUND);
      readings.push(reading);
      this.collect(account, url, reading, true);
      if (reading.status === 0 || reading.status >= 500) this.report('dead', { ...start, account }, reading);
      // A token that has expired would else leave its account out of the audit unseen.
      else if (!isSuccess(reading)) this.skip(start, `answers ${reading.status} to ${account}`);
    }
    if (readings.some(isSuccess)) return;
    const statuses = readings.map(({ status }) => status || 'nothing').join(', ');
    throw invalid(
      `no account can read ${url}, which answers ${statuses}. Check that the app runs there, and the headers of the accounts.`,
    );
  }

  /** An app that does not know its owner on a public route offers nobody the owner's links, and so has no finding. */
  private noteAlike(withheld: readonly Probe[], url: string): void {
    const alike = new Map<string, string[]>();
    for (const account of this.accounts) {
      const own = withheld.filter((it) => it.account === account).map((it) => `${it.method} ${it.url}`);
      const key = JSON.stringify([...new Set(own)].sort());
      alike.set(key, [...(alike.get(key) ?? []), account]);
    }
    const isWhole = [...this.skipped.values()].every(({ reason }) => reason !== PAST_THE_BOUND);
    for (const names of alike.values())
      if (isWhole && names.length > 1)
        this.skip(
          { rel: 'start', url },
          `leads ${names.join(' and ')} to the same links, so no rule between them was tried`,
        );
  }

  private collect(account: string, from: string, { resources }: Reading, takesSample: boolean): void {
    for (const resource of resources) {
      for (const offer of resource.offers) {
        const probe = { ...offer, account, from, resource };
        this.offered.add(keyOf(probe));
        this.showsMethods ||= offer.method !== 'GET';
        if (offer.obstacle) this.skip(offer, offer.obstacle);
        else if (takesSample && !this.sample.add(probe)) this.skip(offer, 'is past the sample');
        if (this.options.reset && offer.method === 'GET' && !offer.isInHeader && WRITES.test(localRel(offer.rel)))
          this.skip(offer, 'names no method, so only GET was tried');
      }
    }
  }

  private pathOf(url: string): string {
    const { origin } = new URL(this.options.baseUrl);
    return url.startsWith(`${origin}/`) ? url.slice(origin.length) : url;
  }

  private skip({ rel, url }: Pick<Probe, 'rel' | 'url'>, reason: string): undefined {
    const key = `${rel} ${reason}`;
    if (!this.skipped.has(key)) this.skipped.set(key, { rel, href: this.pathOf(url), reason });
    return undefined;
  }

  private report(
    kind: AuditFinding['kind'],
    { account, from, rel, url, method }: Omit<Probe, 'resource' | 'obstacle' | 'isInHeader'>,
    { status }: Reading,
  ): void {
    this.findings.push({ kind, account, from: this.pathOf(from), rel, href: this.pathOf(url), method, status });
  }

  /** A header cannot name a method, so where bodies do, an app's own rel in a header alone may need any. */
  private mayBeAction({ isInHeader, rel }: Probe): boolean {
    return isInHeader && this.showsMethods && rel.includes(':');
  }

  /** Gives `undefined` for a link that was tried before, or cannot be. */
  private async attempt(probe: Probe): Promise<Reading | undefined> {
    const { account, method, url } = probe;
    if (this.tried.has(keyOf(probe))) return undefined;
    this.tried.add(keyOf(probe));
    const isWrite = method !== 'GET';
    if (isWrite && !this.options.reset) return this.skip(probe, 'changes something, and there is no reset()');
    const reading = await (isWrite ? this.visitor.send(account, method, url) : this.visitor.read(account, url));
    if (!reading) return this.skip(probe, PAST_THE_BOUND);
    if (isWrite) await this.options.reset?.();
    this.checked++;
    // Such as a 400 for the empty body, which may come before the guard, or a 302 to a sign-in page.
    if (!isSuccess(reading) && !isRefusal(reading) && !isFailure(reading))
      this.skip(probe, `answers ${reading.status}, which does not show who may use it`);
    return reading;
  }

  private async tryOffered(probe: Probe): Promise<void> {
    const reading = await this.attempt(probe);
    if (!reading) return;
    if (this.mayBeAction(probe) && [404, 405].includes(reading.status))
      this.skip(probe, 'is in a header alone, which does not name its method');
    else if (isFailure(reading)) this.report('dead', probe, reading);
    else if (isRefusal(reading)) this.report('refused', probe, reading);
    else if (probe.method === 'GET') this.collect(probe.account, probe.url, reading, true);
  }

  /** The account may not have met the link for being on another page. So it reads where the link was, and its resource. */
  private async isWithheld(probe: Probe): Promise<boolean> {
    const { account, from, resource } = probe;
    if (PAGING.test(localRel(probe.rel)) || this.mayBeAction(probe)) return false;
    for (const url of [from, resource.self ?? from]) {
      if (this.offered.has(keyOf(probe))) break;
      const reading = await this.visitor.read(account, url);
      if (!reading) return this.skip(probe, PAST_THE_BOUND) ?? false;
      this.collect(account, url, reading, false);
    }
    return !this.offered.has(keyOf(probe));
  }

  private async tryWithheld(probe: Probe): Promise<void> {
    const { account, from, resource, url, method } = probe;
    const reading = await this.attempt(probe);
    if (!reading || !isSuccess(reading)) return;
    // What a hidden resource links to, such as its author, may be open to all. It then offers itself.
    const offersItself =
      method === 'GET' && reading.resources.some(({ self, isWhole }) => self === url || (isWhole && self));
    const seen = (await this.visitor.read(account, resource.self ?? from))?.resources ?? [];
    if (!offersItself || seen.some(({ self }) => self === resource.self)) this.report('open', probe, reading);
  }
}

/**
 * Checks over HTTP that an app's links are true: each that an account is offered works for it, and none that is withheld
 * does. It tries a sample of each kind of resource, and sends only GETs unless it is given `reset`.
 */
export async function auditLinks(options: AuditOptions): Promise<AuditReport> {
  refuseUnknownOptions('auditLinks', options, ['baseUrl', 'start', 'accounts', 'fetch', 'reset', 'maxRequests']);
  const { baseUrl, start = '', accounts, fetch: send = fetch, maxRequests = 2000 } = options;
  if (!/^https?:/i.test(`${baseUrl}`) || !URL.canParse(`${baseUrl}`))
    throw invalid(`"baseUrl" cannot be ${show(baseUrl)}. Pass the URL of the running app.`);
  if (
    !isObject(accounts) ||
    Array.isArray(accounts) ||
    Object.keys(accounts).length === 0 ||
    !Object.values(accounts).every(isObject)
  )
    throw invalid('"accounts" needs the headers of each account by name, such as { guest: {} }.');
  if (!(maxRequests >= 1)) throw invalid(`"maxRequests" cannot be ${show(maxRequests)}. Pass a number from 1.`);
  for (const name of ['fetch', 'reset'] as const)
    if (options[name] !== undefined && typeof options[name] !== 'function')
      throw invalid(`"${name}" cannot be ${show(options[name])}. Pass a function.`);
  const starts = [start].flat().map((path) => new URL(path, baseUrl));
  const outside = starts.find(({ origin }) => origin !== new URL(baseUrl).origin);
  if (outside) throw invalid(`it cannot start at ${outside}, which is not on the origin of "baseUrl". Pass a path.`);
  return new Audit(new Visitor(accounts, send, maxRequests), options).run(starts.map(({ href }) => href));
}

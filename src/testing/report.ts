/** A link that is not true. */
export interface AuditFinding {
  /**
   * `dead`: it was offered, and answers 404, 405, 410 or 5xx, or not at all. `refused`: it was offered, and answers 401 or
   * 403. `open`: it was withheld from this account and offered to another, yet its route succeeds.
   */
  readonly kind: 'dead' | 'refused' | 'open';
  /** The name of the account that tried it. */
  readonly account: string;
  /** The path of the response that had the link. */
  readonly from: string;
  /** As that response has it. */
  readonly rel: string;
  /** The path and the query that were tried. */
  readonly href: string;
  /** The link's, or GET. */
  readonly method: string;
  /** What it answered, or 0 for no answer or a loop of redirects. */
  readonly status: number;
}

/** Links of one rel that were not tried, or whose answer proves nothing. */
export interface SkippedLinks {
  /** As the response has it. */
  readonly rel: string;
  /** One of them. */
  readonly href: string;
  /** Why, as the rest of a sentence. */
  readonly reason: string;
}

/** What `auditLinks` gives. As text, it is a table of the findings and of what was skipped. */
export interface AuditReport {
  /** How many links were tried, counted once for each account. */
  readonly checked: number;
  /** Empty if each link that was tried is true. */
  readonly findings: readonly AuditFinding[];
  /** What the audit did not reach. */
  readonly skipped: readonly SkippedLinks[];
  /** The table, for the message of a failing test. */
  toString(): string;
}

const MAX_ROWS = 20;

function table(head: readonly string[], rows: readonly (readonly unknown[])[]): string[] {
  const cells = [head, ...rows.slice(0, MAX_ROWS)].map((row) =>
    row.map((cell) => String(cell).replace(/\p{C}/gu, '?')),
  );
  const widths = head.map((_, at) => Math.max(...cells.map((row) => row[at]?.length ?? 0)));
  const lines = cells.map((row) =>
    row
      .map((cell, at) => cell.padEnd(widths[at] as number))
      .join('  ')
      .trimEnd(),
  );
  return rows.length === 0 ? [] : [...lines, ...(rows.length > MAX_ROWS ? [`and ${rows.length - MAX_ROWS} more`] : [])];
}

const withText = <T extends object>(value: T, lines: () => string[]): T =>
  Object.defineProperty(value, 'toString', { value: () => lines().join('\n') });

export function reportOf(checked: number, findings: AuditFinding[], skipped: SkippedLinks[]): AuditReport {
  const ofFindings = () =>
    table(
      ['kind', 'account', 'rel', 'request', 'status', 'from'],
      findings.map((it) => [it.kind, it.account, it.rel, `${it.method} ${it.href}`, it.status, it.from]),
    );
  const ofSkipped = () =>
    table(
      ['skipped', 'such as', 'as it'],
      skipped.map((it) => [it.rel, it.href, it.reason]),
    );
  const summary = `${checked} links were tried, with ${findings.length} ${findings.length === 1 ? 'finding' : 'findings'}.`;
  return withText({ checked, findings: withText(findings, ofFindings), skipped }, () => [
    summary,
    ...ofFindings(),
    ...ofSkipped(),
  ]);
}

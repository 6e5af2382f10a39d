import { styleText } from 'node:util';

/** 0 for success, 1 for a finding, 2 for a wrong call. */
export type Status = 0 | 1 | 2;

/** Ends the command with a message. */
export class Exit {
  constructor(
    readonly status: Status,
    readonly message: string,
  ) {}
}

type Style = 'bold' | 'dim' | 'red' | 'yellow' | 'green';

// Taken now, because loading a config sends all other output to stderr.
const writeOut = process.stdout.write.bind(process.stdout);

export function paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const { NO_COLOR, TERM } = process.env;
  return stream.isTTY && !NO_COLOR && TERM !== 'dumb' ? styleText(style, text, { validateStream: false }) : text;
}

/** A value must not be able to move the cursor or start a line of its own. */
export const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (it) => `\\x${it.charCodeAt(0).toString(16).padStart(2, '0')}`);

export function print(text = ''): void {
  writeOut(`${text}\n`);
}

export const printJson = (value: unknown): void => print(JSON.stringify(value, null, 2));

export function warn(text: string): void {
  process.stderr.write(`${paint('yellow', 'warning', process.stderr)}: ${printable(text)}\n`);
}

export function printTable(rows: readonly (readonly string[])[], heading?: readonly string[], indent = ''): void {
  const all = (heading ? [heading, ...rows] : rows).map((row) => row.map(printable));
  const widths = all[0]?.map((_, at) => all.reduce((width, row) => Math.max(width, row[at]?.length ?? 0), 0)) ?? [];
  for (const [index, row] of all.entries()) {
    const line =
      indent +
      row
        .map((cell, at) => cell.padEnd(widths[at] as number))
        .join('  ')
        .trimEnd();
    print(heading && index === 0 ? paint('bold', line) : line);
  }
}

export const flushOutput = (): Promise<unknown> =>
  Promise.all([
    new Promise((resolve) => writeOut('', resolve)),
    new Promise((resolve) => process.stderr.write('', resolve)),
  ]);

export const RUNS = Number(process.env.FUZZ_RUNS ?? 3000);

const TOKENS = [
  ...'{}[]()/?#&=+,;:.*-_~%"\'\\<> \r\n\0',
  ...['%00', '%2F', '%2e', '%E0', '%C3%A9', '%ED%A0%80', '..', '//', '\ud800', '😀', '\uFEFF', '\\u0000', '\\ud800'],
  ...[
    '__proto__',
    'constructor',
    'toString',
    'null',
    'true',
    '0',
    '-0',
    '1',
    '-1',
    '1e999',
    '9007199254740993',
    '99999999999999999999',
  ],
];

/** Gives `RUNS` seeded inputs, each a sample with a few cuts, insertions, repeats or splices. */
export function* mutations(samples) {
  let state = 6570;
  const below = (limit) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
  const pick = (list) => list[below(list.length)];
  for (let run = 0; run < RUNS; run++) {
    let text = pick(samples);
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const from = below(text.length + 1);
      const to = from + below(8);
      const other = pick(samples);
      const start = below(other.length);
      const middle = pick([
        '',
        pick(TOKENS),
        pick(TOKENS) + text.slice(from, to),
        text.slice(from, to).repeat(2),
        other.slice(start, start + below(20)),
      ]);
      text = text.slice(0, from) + middle + text.slice(to);
    }
    yield text;
  }
}

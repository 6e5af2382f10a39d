import assert from 'node:assert/strict';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** A loop of its own for each contender, so that none makes another's call site polymorphic. */
function loopFor(run, index) {
  const isAsync = typeof run.probe?.then === 'function';
  const source = `return async (inputs, passes) => { /* ${index} */ let sink = 0;
    for (let pass = 0; pass < passes; pass++) for (let at = 0; at < inputs.length; at++) {
      const result = ${isAsync ? 'await' : ''} run(inputs[at]); sink += result.length ?? 1; }
    return sink; }`;
  return new Function('run', source)(run);
}

/**
 * Nanoseconds a call for each contender: the median of rounds in which they take turns. First, all must give the same
 * result for every input, as `compare` reads it.
 */
export async function race(contenders, inputs, compare = (result) => result) {
  const entries = Object.entries(contenders);
  for (const input of inputs) {
    const expected = compare(await entries[0][1](input), entries[0][0]);
    for (const [name, run] of entries) assert.deepEqual(compare(await run(input), name), expected, name);
  }
  const runners = entries.map(([name, run], index) => ({
    name,
    loop: loopFor(Object.assign(run, { probe: run(inputs[0]) }), index),
    passes: 1,
    times: [],
  }));
  for (let round = -8; round < 31; round++) {
    for (const runner of round % 2 ? runners : runners.toReversed()) {
      const start = performance.now();
      await runner.loop(inputs, runner.passes);
      const each = (performance.now() - start) / runner.passes;
      if (round < 0) runner.passes = Math.ceil(30 / each);
      else runner.times.push((each * 1e6) / inputs.length);
    }
  }
  return Object.fromEntries(runners.map(({ name, times }) => [name, Math.round(median(times))]));
}

export const atLeast = (label, value, target) => ({
  label,
  value: Number(value.toFixed(2)),
  target: `≥ ${target}`,
  met: value >= target,
});
export const atMost = (label, value, target) => ({
  label,
  value: Number(value.toFixed(2)),
  target: `≤ ${target}`,
  met: value <= target,
});

/** Bytes in use after a full collection. */
export function heapInUse() {
  for (let count = 0; count < 3; count++) globalThis.gc();
  return process.memoryUsage().heapUsed;
}

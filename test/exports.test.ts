import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));

// Each name here is a promise to users. Add to the snapshot freely, but never take from it.
test('the exports of every entry point are those that were promised', async () => {
  const entries = Object.entries(exports).filter(([, { types }]) => types);
  const lists = entries.map(async ([path, { types }]) => {
    const entry = `relway${path.slice(1)}`;
    const values = Object.keys(await import(entry)).sort();
    const declared = [...readFileSync(types, 'utf8').matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, names]) =>
      names.split(','),
    );
    const typeNames = declared
      .map((name) => name.replace('type ', '').trim())
      .filter((name) => name && !values.includes(name));
    return [entry, { values, types: typeNames.sort() }];
  });
  expect(Object.fromEntries(await Promise.all(lists))).toMatchSnapshot();
});

// Runs the test suite of github.com/uri-templates/uritemplate-test: tsx test/core/template/rfc6570-suite.ts FOLDER
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseTemplate, RelwayError } from 'relway/template';

const folder = process.argv[2];
if (!folder) {
  console.error('Pass the folder that holds the JSON files of the suite.');
  process.exit(2);
}

function expand(template, variables) {
  try {
    return parseTemplate(template).expand(variables);
  } catch (error) {
    if (error instanceof RelwayError) return false;
    throw error;
  }
}

let [passed, total] = [0, 0];
for (const file of readdirSync(folder).filter((name) => name.endsWith('.json'))) {
  for (const { variables, testcases } of Object.values(JSON.parse(readFileSync(join(folder, file), 'utf8')))) {
    for (const [template, expected] of testcases) {
      const actual = expand(template, variables);
      total++;
      if ([expected].flat().includes(actual)) passed++;
      else console.error(`${file}: ${template} gave ${actual}, not ${expected}`);
    }
  }
}
console.log(`RFC 6570: ${passed} of ${total}`);
process.exit(total > 0 && passed === total ? 0 : 1);

import { type Bag, isObject } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import type { DeclarationChecker } from './check-rules.js';

/** Checks that whatever names a bundle names one that the type can have. */
export function checkBundleNames(checker: DeclarationChecker, draft: Bag): void {
  const { keys, links, fields, bundleClasses = {} } = draft as Record<string, Bag>;
  const check = (path: string[], subject: string, bundle: unknown) => {
    if (!keys?.bundle)
      checker.fail(path, `${subject} names a bundle, but the type has no bundle key. Set keys.bundle.`);
    else if (Array.isArray(draft.bundles) && !draft.bundles.includes(bundle))
      checker.fail(path, `${subject} names an unknown bundle. ${suggest(bundle, draft.bundles.map(String))}`);
  };
  for (const bundle of Object.keys(bundleClasses)) check(['bundleClasses', bundle], `@Bundle('${bundle}')`, bundle);
  for (const [key, link] of Object.entries(links ?? {}))
    if (isObject(link) && link.bundle !== undefined) check(['links', key], `link "${key}"`, link.bundle);
  for (const [name, field] of Object.entries(fields ?? {})) {
    if (!isObject(field) || !Array.isArray(field.bundles)) continue;
    const [path, subject] = [['fields', name], `field "${name}"`];
    if (field.bundles.length === 0) checker.fail(path, `${subject} is in no bundle. Name one, or remove "bundles".`);
    if (
      Object.values(keys ?? {})
        .flat()
        .includes(name)
    )
      checker.fail(path, `${subject} is a key, which every bundle has. Remove its "bundles".`);
    for (const bundle of field.bundles) check(path, subject, bundle);
  }
}

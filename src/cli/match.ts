import { splitUrl } from '../core/routing/base-url.js';
import { loadConfig, type ReportOptions } from './config.js';
import { print, printable, printJson, printTable, type Status } from './output.js';

export async function match({ config, json }: ReportOptions, url: string): Promise<Status> {
  const { registry, core } = await loadConfig(config);
  const found = registry.match(url);
  if (json) printJson(found ?? null);
  else if (found) {
    const { name, entityType, rel, template, methods, operation } = found.route;
    const values = Object.entries(found.params).map(([key, value]) => [`{${key}}`, JSON.stringify(value)]);
    printTable([
      ...Object.entries({ route: name, type: entityType, rel, template, methods: methods.join(','), operation }),
      ...(found.language === undefined ? [] : [['language', found.language]]),
      ...values,
    ]);
  } else {
    const { baseUrl } = core.site;
    const outside = baseUrl
      ? ` It is not under the baseUrl ${baseUrl}.`
      : splitUrl(url).origin
        ? ' The registry has no baseUrl, so pass the path alone.'
        : ' A path starts with "/".';
    print(`No route matches ${printable(url)}.${core.router.locate(url) ? '' : outside}`);
  }
  return found ? 0 : 1;
}

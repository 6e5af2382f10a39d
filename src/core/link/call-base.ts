import { RelwayError, show } from '../base/error.js';
import { type Bag, read } from '../base/record.js';
import { parseBaseUrl } from '../routing/base-url.js';
import { type Site, splitBaseUrl } from '../routing/site.js';

/** The `baseUrl` option of one call, parsed. */
interface CallBase {
  /** Absent if it leaves the host to the site's placeholders or domains. */
  readonly origin: string | undefined;
  readonly isOriginFixed: boolean;
  readonly path: string;
  /** The values that it gives the placeholders of the registry's `baseUrl`. */
  readonly params?: Bag;
  readonly language?: string;
}

/** Takes the registry's `/{version}` off the end of a call's base path, unless the call's `params` fill it. */
function readPath(path: string, site: Site, params: Readonly<Bag> | undefined): Pick<CallBase, 'path' | 'params'> {
  const { pathTemplate } = site;
  const names = pathTemplate.match(/(?<=\{)\w+/g) ?? [];
  if (names.every((name) => params && read(params, name) !== undefined)) return { path };
  const end = path.split('/').slice(1 - pathTemplate.split('/').length);
  const found = site.readPath(`/${end.join('/')}`);
  return found ? { path: path.slice(0, -end.join('/').length - 1), params: found } : { path };
}

/** A call's `baseUrl` may be the registry's with values in it, or another place altogether. */
export function readCallBase(baseUrl: string | URL, site: Site, params: Readonly<Bag> | undefined): CallBase {
  let text = String(baseUrl);
  if (text.includes('{')) {
    const { origin, path, pathTemplate } = splitBaseUrl(text);
    if (pathTemplate !== site.pathTemplate || (origin.includes('{') && origin !== site.origin?.text)) {
      const fix = `Fill them in, or use those of the registry's (${show(site.baseUrl)}).`;
      throw new RelwayError(
        'INVALID_OPTION',
        `The baseUrl ${show(text)} of this call has placeholders of its own. ${fix}`,
      );
    }
    text = origin.includes('{') ? path : origin + path;
    const base = parseBaseUrl(text);
    return { ...base, origin: base.origin || undefined, isOriginFixed: base.origin !== '' };
  }
  const { origin, path } = parseBaseUrl(text);
  const inPath = readPath(path, site, params);
  if (!site.origin) return { ...inPath, origin, isOriginFixed: false };
  const host = origin ? site.readOrigin(origin) : undefined;
  if (!host) return { ...inPath, origin: origin || undefined, isOriginFixed: origin !== '' };
  const values = { ...host.params, ...inPath.params };
  return { origin, isOriginFixed: false, path: inPath.path, params: values, language: host.language };
}

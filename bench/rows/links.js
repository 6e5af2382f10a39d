import halson from 'halson';
import LinkHeader from 'http-link-header';
import { halLinks, linkHeader, present } from 'relway';
import uriTemplate from 'uri-templates';
import { atLeast, atMost, race, report } from '../measure.js';
import { ORIGIN, shopRegistry, types } from '../shop.js';
import { inputsFrom } from '../values.js';

const NAMESPACE = `${ORIGIN}/rels/`;
const WORK = '8 links of every shape, one of them a loaded reference';

const registry = shopRegistry();

/** What the libraries need for a type: its parsed templates, and each rel as the two formats spell it. */
function parse({ id, links, Class }) {
  const templates = Object.entries({ ...links, author: '/makers/{maker}' }).map(([rel, template]) => ({
    uri: rel === 'delete-form' ? NAMESPACE + rel : rel,
    curie: rel === 'delete-form' ? `app:${rel}` : rel,
    template: uriTemplate(template.replace(`{${id}}`, '{id}')),
  }));
  return { Class, templates };
}

const withEveryShape = types.filter(({ links }) => links.bookmark).map(parse);
const inputs = inputsFrom(withEveryShape, ({ Class, templates }) => ({ entity: new Class(), templates }));
const valuesOf = ({ id, slug, lang, file, maker }) => ({ id, slug, lang, file, maker: maker.id });

const ROWS = {
  async header() {
    const libraries = 'uri-templates with http-link-header';
    const { ratio, ...times } = await race(
      {
        relway: ({ entity }) => linkHeader(registry.links(entity)),
        [libraries]({ entity, templates }) {
          const [header, values] = [new LinkHeader(), valuesOf(entity)];
          for (const { uri, template } of templates) header.set({ uri: template.fill(values), rel: uri });
          return header.toString();
        },
      },
      inputs,
      (header) => LinkHeader.parse(header).refs,
    );
    const checks = [atLeast('× the libraries', ratio(libraries, 'relway'), 1.5)];
    return { work: `A Link header, ${WORK}`, ...times, checks };
  },

  /** `present` gives no header without its body, so the libraries' side builds `_links` and copies the entity too. */
  async response() {
    const libraries = 'uri-templates with http-link-header and halson';
    const { ratio, ...times } = await race(
      {
        relway: async ({ entity }) => (await present(registry, entity, { account: { id: 1 } })).headers.link,
        async [libraries]({ entity, templates }) {
          const [header, resource, values] = [new LinkHeader(), halson({ ...entity }), valuesOf(entity)];
          for (const { uri, curie, template } of templates) {
            const href = template.fill(values);
            header.set({ uri: href, rel: uri });
            resource.addLink(curie, href);
          }
          return header.toString();
        },
      },
      inputs,
      (header) => LinkHeader.parse(header).refs,
    );
    const checks = [atLeast('× the libraries', ratio(libraries, 'relway'), 2.5)];
    return { work: `The Link header as present writes it, with its body and access checks, ${WORK}`, ...times, checks };
  },

  async hal() {
    const libraries = 'uri-templates with halson';
    const { ratio, ...times } = await race(
      {
        relway: ({ entity }) => JSON.stringify(halLinks(registry.links(entity))),
        [libraries]({ entity, templates }) {
          const [resource, values] = [halson({}), valuesOf(entity)];
          for (const { curie, template } of templates) {
            const href = template.fill(values);
            if (curie === 'canonical') resource.addLink('self', href);
            resource.addLink(curie, href);
          }
          resource._links.curies = [{ name: 'app', href: `${NAMESPACE}{rel}`, templated: true }];
          return JSON.stringify(resource._links);
        },
      },
      inputs,
      (text) => JSON.parse(text),
    );
    const checks = [report('× the libraries', ratio(libraries, 'relway'))];
    return { work: `HAL _links as JSON text, ${WORK}`, ...times, checks };
  },

  async allowed() {
    const owner = { id: 1 };
    const { ratio, ...times } = await race(
      {
        allowedLinks: ({ entity }) => registry.allowedLinks(entity, owner),
        links: ({ entity }) => registry.links(entity),
      },
      inputs,
    );
    const checks = [atMost('× the time of links', ratio('allowedLinks', 'links'), 3)];
    return { work: `allowedLinks with a synchronous handler, ${WORK}`, ...times, checks };
  },
};

export default (name) => ROWS[name]();

import halson from 'halson';
import LinkHeader from 'http-link-header';
import { createRegistry, halLinks, linkHeader } from 'relway';
import uriTemplate from 'uri-templates';
import { classOf, compile, declarations, inputsFrom, literalSource, valuesSource, variablesOf } from '../drupal.js';
import { atLeast, atMost, race } from '../measure.js';

const NAMESPACE = 'https://example.com/rels/';
const IANA = ['canonical', 'edit-form', 'version-history', 'collection'];

/** Each type that has a canonical link, with that and its next three links of one entity. */
function setUp() {
  const types = declarations.flatMap((type) => {
    const own = Object.entries(type.links).filter(
      ([rel, it]) => rel !== 'canonical' && variablesOf(it).join() === type.id,
    );
    return type.links.canonical && own.length >= 3
      ? { ...type, links: { canonical: type.links.canonical, ...Object.fromEntries(own.slice(0, 3)) } }
      : [];
  });
  const classes = types.map(classOf);
  const access = { access: ({ operation, account }) => operation === 'view' || account.isAdmin };
  const registry = createRegistry({
    entityTypes: classes,
    baseUrl: 'https://example.com',
    defaultHandlers: { access },
  });
  const cases = types.map((type, at) => {
    const links = Object.entries(type.links).map(([rel, template]) => ({
      uri: IANA.includes(rel) ? rel : NAMESPACE + rel,
      curie: IANA.includes(rel) ? rel : `app:${rel}`,
      source: literalSource(type, template),
      template: uriTemplate(template),
    }));
    const members = [{ ...links[0], curie: 'self' }, ...links].map(
      ({ curie, source }) => `'${curie}': { href: ${source} }`,
    );
    return {
      Class: classes[at],
      links,
      values: compile(valuesSource(type, [type.id])),
      header: compile(links.map(({ uri, source }) => `'<' + ${source} + '>; rel="${uri}"'`).join(" + ', ' + ")),
      hal: compile(`{ ${members}, curies: [{ name: 'app', href: '${NAMESPACE}{rel}', templated: true }] }`),
    };
  });
  return { registry, count: types.length, inputs: inputsFrom(cases, (type) => ({ entity: new type.Class(), type })) };
}

const ROWS = {
  async header({ registry, inputs, count }) {
    function libraries({ entity, type }) {
      const [header, values] = [new LinkHeader(), type.values(entity)];
      for (const { uri, template } of type.links) header.set({ uri: template.fill(values), rel: uri });
      return header.toString();
    }
    const times = await race(
      {
        relway: ({ entity }) => linkHeader(registry.links(entity)),
        literal: ({ entity, type }) => type.header(entity),
        'uri-templates + http-link-header': libraries,
      },
      inputs,
      (header) => LinkHeader.parse(header).refs,
    );
    return {
      work: `linkHeader(links(entity)), 4 links, ${count} types`,
      figures: times,
      checks: [atLeast('× the libraries', Object.values(times)[2] / times.relway, 4)],
    };
  },

  async hal({ registry, inputs, count }) {
    function libraries({ entity, type }) {
      const [resource, values] = [halson({}), type.values(entity)];
      for (const { curie, template } of type.links) {
        const href = template.fill(values);
        if (curie === 'canonical') resource.addLink('self', href);
        resource.addLink(curie, href);
      }
      resource._links.curies = [{ name: 'app', href: `${NAMESPACE}{rel}`, templated: true }];
      return JSON.stringify(resource._links);
    }
    const times = await race(
      {
        relway: ({ entity }) => JSON.stringify(halLinks(registry.links(entity))),
        literal: ({ entity, type }) => JSON.stringify(type.hal(entity)),
        'uri-templates + halson': libraries,
      },
      inputs,
    );
    return {
      work: `HAL _links as JSON text, 4 links, ${count} types`,
      figures: times,
      checks: [atLeast('× the libraries', Object.values(times)[2] / times.relway, 1.4)],
    };
  },

  async allowed({ registry, inputs }) {
    const account = { isAdmin: true };
    const times = await race(
      {
        'await allowedLinks': ({ entity }) => registry.allowedLinks(entity, account),
        links: ({ entity }) => registry.links(entity),
        'await links': ({ entity }) => Promise.resolve(registry.links(entity)),
      },
      inputs,
    );
    return {
      work: 'allowedLinks with a synchronous handler',
      figures: times,
      checks: [atMost('× the time of links', times['await allowedLinks'] / times.links, 2)],
    };
  },
};

export default async (name) => [{ unit: 'ns', ...(await ROWS[name](setUp())) }];

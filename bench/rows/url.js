import { compile as compilePath } from 'path-to-regexp';
import { createRegistry } from 'relway';
import uriTemplate from 'uri-templates';
import { parseTemplate } from 'url-template';
import { classOf, compile, declarations, inputsFrom, literalSource, valuesSource, variablesOf } from '../drupal.js';
import { atLeast, atMost, race } from '../measure.js';

export default async function () {
  const classes = declarations.map(classOf);
  const registry = createRegistry({ entityTypes: classes });
  const cases = declarations.flatMap((type, at) =>
    Object.entries(type.links)
      .filter(([, template]) => variablesOf(template).length === 2)
      .map(([rel, template]) => {
        const values = valuesSource(type, variablesOf(template));
        return {
          Class: classes[at],
          rel,
          literal: compile(literalSource(type, template)),
          path: compile(`fill(${values})`, { fill: compilePath(template.replace(/\{(\w+)\}/g, ':$1')) }),
          uri: compile(`it.fill(${values})`, { it: uriTemplate(template) }),
          url: compile(`it.expand(${values})`, { it: parseTemplate(template) }),
        };
      }),
  );
  const times = await race(
    {
      relway: ({ entity, link }) => registry.url(entity, link.rel),
      literal: ({ entity, link }) => link.literal(entity),
      'path-to-regexp': ({ entity, link }) => link.path(entity),
      'uri-templates': ({ entity, link }) => link.uri(entity),
      'url-template': ({ entity, link }) => link.url(entity),
    },
    inputsFrom(cases, (link) => ({ entity: new link.Class(), link })),
  );
  const { relway, literal, ...libraries } = times;
  const checks = [
    atLeast('× the fastest library', Math.min(...Object.values(libraries)) / relway, 1.5),
    atMost('× the time of a literal', relway / literal, 2),
  ];
  return [{ work: `url, ${cases.length} templates with two placeholders`, unit: 'ns', figures: times, checks }];
}

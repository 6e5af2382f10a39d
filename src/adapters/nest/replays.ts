// An app's own cache may answer with the JSON of an earlier result. A few of each handler's results are kept to match it with.

import type { EntityNode } from '../../core/present/entity-node.js';
import type { CopyOptions } from '../../core/present/json-copy.js';
import { Recent } from './recent.js';
import type { Stages } from './stages.js';

/** For one handler: until an interceptor has answered in its place, and from then on. */
const [FEW, MANY] = [3, 1000];

interface History {
  readonly byUrl: Recent<readonly unknown[]>;
  nodes: readonly EntityNode[];
}

export class Replays {
  private readonly histories = new WeakMap<object, History>();

  /** What the result of a request may have been copied from. */
  sourcesOf(
    handler: object,
    url: string,
    { results, hasHandlerRun }: Stages,
  ): Pick<CopyOptions, 'stages' | 'expected'> {
    const history = hasHandlerRun ? undefined : this.histories.get(handler);
    if (!history) return { stages: results };
    history.byUrl.capacity = MANY;
    const expected = new Map(history.nodes.map((node) => [node.name, node]));
    return { stages: [...results, ...(history.byUrl.get(url) ?? [])], expected };
  }

  remember(handler: object, url: string, stages: Stages, nodes: readonly EntityNode[]): void {
    if (!stages.hasHandlerRun || !stages.hasInterceptors) return;
    const history = this.histories.get(handler) ?? { byUrl: new Recent(FEW), nodes };
    this.histories.set(handler, history);
    history.nodes = nodes;
    history.byUrl.set(url, stages.results);
  }
}

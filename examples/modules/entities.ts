import { EntityType, Link, PluginProperty } from 'relway';

declare module 'relway' {
  interface PluginProperties {
    fieldUiBaseRoute: string;
    translatable: boolean;
  }
}

@EntityType({ id: 'node', idType: 'integer', keys: { id: 'nid', bundle: 'type' }, translatable: true })
@Link('canonical', '/node/{node}')
@Link('edit-form', '/node/{node}/edit')
@Link('delete-form', '/node/{node}/delete')
@PluginProperty({ key: 'fieldUiBaseRoute', value: 'entity.node_type.edit_form', moduleDependencies: ['field_ui'] })
export class Node {
  nid = 7;
  type = 'article';
}

@EntityType({ id: 'taxonomy_term', idType: 'integer', keys: { id: 'tid', bundle: 'vid' }, translatable: true })
@Link('canonical', '/taxonomy/term/{taxonomy_term}')
@Link('canonical', '/forum/{taxonomy_term}', { bundle: 'forums', moduleDependencies: ['forum'] })
export class Term {
  constructor(
    readonly tid: number,
    readonly vid: string,
  ) {}
}

@EntityType({ id: 'comment', idType: 'integer', keys: { id: 'cid' } })
@Link('canonical', '/node/{node}/comment/{comment}')
@Link('permalink', '/node/{node}#comment-{comment}')
export class Comment {
  cid = 3;
  node = new Node();
}

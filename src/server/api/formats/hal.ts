import { after } from '../../../core/base/awaitable.js';
import type { WireFormat } from './format.js';
import { HAL_TYPE, halDocument } from './hal-document.js';
import { halTemplates } from './hal-forms.js';

/**
 * HAL has no actions. A form resource consists of its action, though, so that one is written as a HAL-FORMS template.
 */
export const HAL: WireFormat = {
  mediaType: HAL_TYPE,
  schemas: 'hal',
  write: (resource, stateJson) =>
    after(resource.form?.(), (action) => {
      const templates = action && new Map([[resource, halTemplates([action])]]);
      return { mediaType: HAL_TYPE, body: halDocument(resource, stateJson, templates) };
    }),
};

import type { WireFormat } from '../resource.js';
import { HAL, HAL_FORMS } from './hal.js';
import { PLAIN_JSON } from './json.js';

/** For a client that accepts anything. */
export const DEFAULT_FORMAT: WireFormat = HAL;

/** By media type, in the order of preference. */
export const FORMATS: ReadonlyMap<string, WireFormat> = new Map(
  [HAL, HAL_FORMS, PLAIN_JSON].map((format) => [format.mediaType, format]),
);

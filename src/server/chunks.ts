import { HttpProblem } from '../request/problem.js';

export function joinChunks(chunks: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

export const incompleteBody = (): HttpProblem => new HttpProblem(400, 'The body broke off. Send the request again.');

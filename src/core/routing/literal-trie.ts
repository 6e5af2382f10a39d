export const SLASH = 47;

/**
 * A radix tree of the literal children of one route tree node. It compares character codes, so matching cuts no
 * substring.
 */
export class LiteralTrie<Value> {
  /** The children, indexed by the code of their first character minus `lowest`. */
  private forks: (LiteralTrie<Value> | undefined)[] = [];
  private lowest = 0;
  private value: Value | undefined;
  /** The length of the key that ends here. */
  private depth = 0;

  /** `codes` is this node's label: the characters that all keys below it share at this point. */
  constructor(private codes: readonly number[] = []) {}

  /** The node of the key that fills the segment from `start`. The segment ends at a slash or at `end`. */
  find(path: string, start: number, end: number): { readonly value: Value; readonly depth: number } | undefined {
    let at = start;
    for (let node: LiteralTrie<Value> | undefined = this; node !== undefined; at++) {
      const { codes, forks }: LiteralTrie<Value> = node;
      if (at + codes.length > end) return undefined;
      for (let index = 0; index < codes.length; index++) if (path.charCodeAt(at++) !== codes[index]) return undefined;
      const code = at < end ? path.charCodeAt(at) : SLASH;
      if (code === SLASH) return node.value === undefined ? undefined : (node as never);
      const fork: number = code - node.lowest;
      node = fork >= 0 && fork < forks.length ? forks[fork] : undefined;
    }
    return undefined;
  }

  /** `key` is ASCII with no slash. */
  set(key: string, value: Value, start = 0): void {
    let shared = 0;
    while (shared < this.codes.length && key.charCodeAt(start + shared) === this.codes[shared]) shared++;
    if (shared < this.codes.length) this.splitAt(shared);
    const at = start + shared;
    if (at === key.length) {
      this.value = value;
      this.depth = at;
      return;
    }
    const code = key.charCodeAt(at);
    const next = this.forks[code - this.lowest] ?? this.addFork(code, new LiteralTrie(codesOf(key.slice(at + 1))));
    next.set(key, value, at + 1);
  }

  private splitAt(length: number): void {
    const lower = new LiteralTrie<Value>(this.codes.slice(length + 1));
    lower.forks = this.forks;
    lower.lowest = this.lowest;
    lower.value = this.value;
    lower.depth = this.depth;
    this.forks = [lower];
    this.lowest = this.codes[length] as number;
    this.value = undefined;
    this.codes = this.codes.slice(0, length);
  }

  private addFork(code: number, node: LiteralTrie<Value>): LiteralTrie<Value> {
    const { forks } = this;
    const [oldLowest, lowest] = forks.length === 0 ? [code, code] : [this.lowest, Math.min(this.lowest, code)];
    const length = Math.max(oldLowest + forks.length, code + 1) - lowest;
    this.forks = new Array(length).fill(undefined);
    for (let at = 0; at < forks.length; at++) this.forks[at + oldLowest - lowest] = forks[at];
    this.forks[code - lowest] = node;
    this.lowest = lowest;
    return node;
  }
}

export function codesOf(text: string): number[] {
  const codes = new Array<number>(text.length);
  for (let at = 0; at < text.length; at++) codes[at] = text.charCodeAt(at);
  return codes;
}

// What a language provides to the editor, and the helpers with which it finds its tokens.

import { tags } from '@lezer/highlight';

/** Every kind of token, with the tags by which Jupyter's themes colour it. */
export const STYLES = {
  Magic: [tags.labelName, tags.strong],
  Argument: tags.string,
  Keyword: tags.keyword,
  Operator: tags.operator,
  Name: tags.definition(tags.name),
  Number: tags.number,
  String: tags.string,
  Comment: tags.comment,
  Quiet: tags.bracket,
  Open: tags.strong,
  Close: tags.strong,
  // The themes have no look for the rest: see decorations.ts and the style sheet.
  Blank: tags.content,
  Invalid: tags.content,
  Tile: tags.content,
  Symbol: tags.content
};

export type Kind = keyof typeof STYLES;

export interface Token {
  kind: Kind;
  from: number;
  to: number;
}

export interface Syntax {
  /** The tokens of a program, in order, given the argument of each magic above it, by name. */
  scan(program: string, magics: Map<string, string>): Iterable<Token>;
  /** Where `???` is no blank. This follows the kernel's `Language.comments`, which the colours need not. */
  findComments?(program: string, magics: Map<string, string>): Iterable<Token>;
  /** The brackets that Jupyter may close, if it is set to. Quotes are never among them. */
  closes?: string[];
  /** How Ctrl+/ writes a comment. */
  comments?: { line: string } | { block: { open: string; close: string } };
  /** White space is part of the program, so Enter must not add any. */
  neverIndents?: boolean;
}

export function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map(pattern => pattern.source).join('|'), 'gu');
}

/** A token for each match. A named group of the pattern gives the kind; other matches are skipped. */
export function* matches(text: string, pattern: RegExp): Iterable<Token> {
  for (const match of text.matchAll(pattern)) {
    const kind = Object.keys(match.groups!).find(name => match.groups![name] !== undefined);
    if (kind) {
      yield { kind: kind as Kind, from: match.index, to: match.index + match[0].length };
    }
  }
}

/** Both lists of tokens as one. Where they overlap, those underneath give way. */
export function* overlay(top: Iterable<Token>, underneath: Iterable<Token>): Iterable<Token> {
  const waiting = [...top].reverse();
  let done = 0;
  for (const { kind, from, to } of underneath) {
    done = Math.max(done, from);
    while (waiting.length && waiting.at(-1)!.from < to) {
      const token = waiting.pop()!;
      if (done < token.from) {
        yield { kind, from: done, to: token.from };
      }
      yield token;
      done = Math.max(done, token.to);
    }
    if (done < to) {
      yield { kind, from: done, to };
    }
  }
  yield* waiting.reverse();
}

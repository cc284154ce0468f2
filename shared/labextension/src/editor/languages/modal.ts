// Finds the tokens of Modal, for colouring.

import { anyOf, matches, Syntax, Token } from '../tokens';

// `<>` and numbers are whole words, while a register may stand anywhere in one.
const TOKEN = anyOf(
  /(?<Comment>(?<![^\s()])(?:\?\(\?-\)|<>\s*\(\s*\))\s*\()/,
  /(?<Keyword>(?<![^\s()])(?:(?:<>|><)(?![^\s()])|\?(?=\()))/,
  /(?<Number>(?<![^\s()])(?:-?[0-9]+|#[0-9a-fA-F]{2,})(?![^\s()]))/,
  /(?<Operator>\?[:~*^.])/,
  /(?<Name>\?[^\s()])/,
  /(?<String>\\[nst])/,
  /(?<Open>\()/,
  /(?<Close>\))/
);

/** The two idioms for a comment, `?(?-) (text)` and `<> () (text)`, last until their tree closes. */
function* scan(program: string): Iterable<Token> {
  let done = 0;
  for (const token of matches(program, TOKEN)) {
    if (token.from >= done) {
      done = token.kind === 'Comment' ? endOfTree(program, token.to) : token.to;
      yield { ...token, to: done };
    }
  }
}

function endOfTree(program: string, inside: number): number {
  let end = inside;
  for (let depth = 1; depth > 0 && end < program.length; end++) {
    depth += Number(program[end] === '(') - Number(program[end] === ')');
  }
  return end;
}

export const modal: Syntax = { scan, closes: ['('], comments: { block: { open: '?(?-) (', close: ')' } } };

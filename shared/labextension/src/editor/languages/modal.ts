// Finds the tokens of Modal, for colouring, in the dialect of 2024 or that of 2026.

import { anyOf, matches, Syntax, Token } from '../tokens';

// `<>` and numbers are whole words, while a register may stand anywhere in one.
const TOKEN_2024 = anyOf(
  /(?<Comment>(?<![^\s()])(?:\?\(\?-\)|<>\s*\(\s*\))\s*\()/,
  /(?<Keyword>(?<![^\s()])(?:(?:<>|><)(?![^\s()])|\?(?=\()))/,
  /(?<Number>(?<![^\s()])(?:-?[0-9]+|#[0-9a-fA-F]{2,})(?![^\s()]))/,
  /(?<Operator>\?[:~*^.])/,
  /(?<Name>\?[^\s()])/,
  /(?<String>\\[nst])/,
  /(?<Open>\()/,
  /(?<Close>\))/
);

// Here a register is a whole word too.
const TOKEN_2026 = anyOf(
  /(?<Keyword>(?<![^\s()])<>(?![^\s()]))/,
  /(?<Number>(?<![^\s()])[0-9]+(?![^\s()]))/,
  /(?<Operator>(?<![^\s()])\?:(?![^\s()]))/,
  /(?<Name>(?<![^\s()])\?[^\s()]*)/,
  /(?<String>\\[^\s()])/,
  /(?<Open>\()/,
  /(?<Close>\))/
);

const BEFORE_COMMENT = anyOf(
  /(?<![^\s()])(?<idiom><>\s*\(\s*\)|\?\(\s*\?[^\s():~]\s*\))\s*/,
  /(?<![^\s()])<>[^\S\n]*(?=\()/
);

/** The editor sees one cell at a time. So unless that has `%dialect`, its registers decide the dialect. */
function* scan(program: string, magics: Map<string, string>): Iterable<Token> {
  const is2026 = magics.get('dialect') ? magics.get('dialect') === '2026' : hasLongRegister(program);
  let done = 0;
  for (const token of matches(program, is2026 ? TOKEN_2026 : TOKEN_2024)) {
    if (token.from >= done) {
      const commentEnd = (is2026 ? endOfComment2026 : endOfComment2024)(program, token);
      done = commentEnd ?? token.to;
      yield { kind: commentEnd ? 'Comment' : token.kind, from: token.from, to: done };
    }
  }
}

/** The two idioms for a comment, `?(?-) (text)` and `<> () (text)`, last until their tree closes. */
function endOfComment2024(program: string, { kind, to }: Token): number | null {
  return kind === 'Comment' ? endOfItem(program, to - 1) : null;
}

/** A `<>` is a comment if fewer than two items follow it on its line. */
function endOfComment2026(program: string, { kind, to }: Token): number | null {
  if (kind !== 'Keyword') {
    return null;
  }
  const end = endOfItem(program, skip(program, to, /[^\S\n]*/y));
  const next = program[skip(program, end, /[^\S\n]*/y)] ?? '\n';
  return next === '\n' || next === ')' ? end : null;
}

/** Whether a left side has a register of several letters, which in 2024 could never match. */
function hasLongRegister(program: string): boolean {
  let done = 0;
  for (const { index } of program.matchAll(/(?<![^\s()])<>(?![^\s()])/g)) {
    if (index >= done) {
      const start = skip(program, index + 2, /\s*/y);
      done = endOfItem(program, start);
      if (/(?<![^\s()])\?\p{L}{2}/u.test(program.slice(start, done))) {
        return true;
      }
    }
  }
  return false;
}

/** The item after `<> ()` or a lambda that writes nothing, and a tree after `<>` that has no right side. */
function* findComments(program: string, magics: Map<string, string>): Iterable<Token> {
  for (const match of program.matchAll(BEFORE_COMMENT)) {
    const from = match.index + match[0].length;
    const to = endOfItem(program, from);
    const mayBeLeftSide = magics.get('dialect') !== '2026' && /[\s(]\?\?\?/.test(program.slice(from, to));
    if (match.groups!.idiom || (!mayBeLeftSide && /^[^\S\n]*(?:$|\n(?![^\S\n]+\S))/.test(program.slice(to)))) {
      yield { kind: 'Comment', from, to };
    }
  }
}

/** Where the word or the tree that starts here ends. */
function endOfItem(program: string, start: number): number {
  if (program[start] !== '(') {
    return skip(program, start, /[^\s()]*/y);
  }
  let end = start + 1;
  for (let depth = 1; depth > 0 && end < program.length; end++) {
    depth += Number(program[end] === '(') - Number(program[end] === ')');
  }
  return end;
}

function skip(program: string, start: number, sticky: RegExp): number {
  sticky.lastIndex = start;
  return start + sticky.exec(program)![0].length;
}

export const modal: Syntax = {
  scan,
  findComments,
  closes: ['('],
  comments: { block: { open: '?(?-) (', close: ')' } }
};

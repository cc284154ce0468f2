// Finds the tokens of Motif Lang, for colouring.

import facts from '../../facts.json';
import { anyOf, matches, Syntax, Token } from '../tokens';

const ASSEMBLY_COMMENT = /(?<Comment>#[^\n]*)/g;
const ASSEMBLY = anyOf(
  ASSEMBLY_COMMENT,
  /(?<Keyword>section\b)/,
  new RegExp(`(?<Name>(?:${facts.instructions.join('|')})\\b)`),
  /(?<Number>[+-]?[0-9]+\b)/,
  /[^\s#]+/
);

/** Rows that will be read as patterns are tinted, so a slip that turns one into a comment shows at once. */
function* scanRows(program: string): Iterable<Token> {
  const rows = [...program.matchAll(/[^\n]+/g)].map(row => {
    const symbols = symbolsOf(row[0]);
    return { from: row.index, text: row[0], symbols, width: isPattern(symbols) ? symbols.length : 0 };
  });
  // The width may have been fixed by an earlier cell, which the editor cannot see.
  const usual = commonest(rows.map(row => row.width).filter(Boolean));
  for (let { from, text, symbols, width } of rows) {
    if (width !== usual) {
      yield { kind: 'Comment', from, to: from + text.length };
      continue;
    }
    for (const symbol of symbols) {
      yield { kind: 'Symbol', from, to: (from += symbol.length) };
    }
  }
}

function symbolsOf(row: string): string[] {
  const isPlain = /^[ -~]*$/.test(row) || !Intl.Segmenter;
  return isPlain ? [...row] : Array.from(new Intl.Segmenter().segment(row), part => part.segment);
}

/** Whether the runs of symbols repeat in a cycle (a rainbow or a checker), or go back and forth (a wave). */
function isPattern(symbols: string[]): boolean {
  const runs = symbols.filter((symbol, index) => symbol !== symbols[index - 1]);
  const cycle = [...new Set(runs)];
  const backAndForth = [...cycle, ...cycle.slice(1, -1).reverse()];
  return [cycle, backAndForth].some(unit => runs.every((symbol, index) => symbol === unit[index % unit.length]));
}

function commonest(widths: number[]): number | undefined {
  const counts = new Map<number, number>();
  widths.forEach(width => counts.set(width, (counts.get(width) ?? 0) + 1));
  return [...counts].sort((one, other) => other[1] - one[1])[0]?.[0];
}

export const motiflang: Syntax = {
  scan: (program, magics) => (magics.has('asm') ? matches(program, ASSEMBLY) : scanRows(program)),
  // A row of `???` alone may be coloured as a comment, but it is a blank. One after other words is not.
  findComments: (program, magics) =>
    matches(program, magics.has('asm') ? ASSEMBLY_COMMENT : /(?<Comment>^[^\S\n]*(?!\?\?\?)\S+[^\S\n]+\S.*)/gm)
};

// Finds the tokens of motif, for colouring.

import { anyOf, matches, Syntax } from '../tokens';

const TOKEN = anyOf(
  /(?<Number>[+-]?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?(?![A-Za-z0-9]))/,
  /(?<Name>[A-Za-z0-9]+)/,
  /(?<Operator>\*[0-9]+)/,
  /(?<Keyword>,)/,
  /(?<Quiet>~)/,
  /(?<Open>\[)/,
  /(?<Close>\])/,
  /(?<Invalid>\S)/
);

export const motif: Syntax = { scan: program => matches(program, TOKEN), closes: ['['] };

// Finds the tokens of morphene, for colouring.

import { anyOf, matches, overlay, Syntax } from '../tokens';

const COMMAND = anyOf(
  /(?<Open>⿸)/,
  /(?<Close>⿹)/,
  /(?<Keyword>[→⇉∙])/,
  /(?<Name>[⿰⿲⿱⿳⿶⿵⿻☖☗])/,
  /(?<Operator>[⿷⿺⿴←⇇∩∪∅])/
);
// A mark that an arrow follows is being defined, and starts nothing.
const QUOTED = anyOf(/(?<Comment>;(?![→⇉])[^\n]*)/, /(?<String>'(?![→⇉])[^']*'|"(?![→⇉])[^"]*")/);

export const morphene: Syntax = {
  // Comments and strings are only rules, which a program may lack. So a command keeps its colour inside one.
  scan: program => overlay(matches(program, COMMAND), matches(program, QUOTED)),
  findComments: program => matches(program, /→.|.(?=[→⇉])|(?<Comment>;[^\n]*)|"[^"]*"|'[^']*'|["'].*/gsu),
  comments: { line: ';' },
  neverIndents: true
};

// Finds the tokens of mosaic, for colouring.

import { anyOf, matches, Syntax } from '../tokens';

// A lone character is a command and two are a tile, whatever they are.
const TOKEN = anyOf(
  /(?<Comment>#(?!\S)[^\n]*)/,
  /(?<Open>\[(?!\S))/,
  /(?<Close>\](?!\S))/,
  /(?<Keyword>[.iIoO](?!\S))/,
  /(?<Quiet>(?:\.\.|__)(?!\S))/,
  /(?<Tile>\S\S(?!\S))/,
  /(?<Invalid>\S{3,})/
);

export const mosaic: Syntax = {
  scan: program => matches(program, TOKEN),
  findComments: program => [...matches(program, TOKEN)].filter(token => token.kind === 'Comment'),
  comments: { line: '#' }
};

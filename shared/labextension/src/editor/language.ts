// Turns a scanner into a CodeMirror language.

import {
  bracketMatching,
  defineLanguageFacet,
  indentNodeProp,
  Language,
  languageDataProp,
  LanguageSupport
} from '@codemirror/language';
import { Input, NodeProp, NodeSet, NodeType, Parser, PartialParse, Tree } from '@lezer/common';
import { styleTags } from '@lezer/highlight';

import { scanCell } from './cell';
import { tokenDecorations } from './decorations';
import { STYLES, Syntax, Token } from './tokens';

// Each token holds one leaf with no name. Jupyter would offer named leaves as completions, among the kernel's.
const NODES = ['Cell', '', ...Object.keys(STYLES)];
const INHERITED = Object.fromEntries(Object.entries(STYLES).map(([kind, tag]) => [`${kind}/...`, tag]));

// Only Open and Close are brackets: the `[` of a mosaic tile is a colour. An empty list of other brackets
// would mean the usual ones, so it holds two code points that are not characters.
const onlyOurBrackets = bracketMatching({ brackets: '\ufffe\uffff' });

/** Reads the whole text at each change, since a later row of Motif Lang can decide what an earlier one is. */
class FlatParser extends Parser {
  constructor(
    private readonly nodeSet: NodeSet,
    private readonly scan: (text: string) => Iterable<Token>
  ) {
    super();
  }

  createParse(input: Input, _: unknown, ranges: readonly { from: number; to: number }[]): PartialParse {
    // A fence in a Markdown cell is only a part of the input.
    const [start, end] = [ranges[0].from, ranges[ranges.length - 1].to];
    const advance = () => {
      const buffer: number[] = [];
      for (const { kind, from, to } of this.scan(input.read(start, end))) {
        buffer.push(NODES.indexOf(''), from, to, 4, NODES.indexOf(kind), from, to, 8);
      }
      return Tree.build({ buffer, nodeSet: this.nodeSet, topID: 0, length: end - start });
    };
    return { advance, parsedPos: end, stoppedAt: null, stopAt: () => undefined };
  }
}

/** The language, with its bracket matching and colours. `magics` are the names that may open a cell. */
export function languageSupport(name: string, magics: string[], syntax: Syntax): LanguageSupport {
  const data = defineLanguageFacet({
    closeBrackets: { brackets: syntax.closes ?? [] },
    ...(syntax.comments && { commentTokens: syntax.comments })
  });
  const nodeSet = new NodeSet(NODES.map((name, id) => NodeType.define({ id, name, top: id === 0 }))).extend(
    styleTags(INHERITED),
    languageDataProp.add({ Cell: data }),
    // With no answer, a new line is indented like the one above.
    indentNodeProp.add({ Cell: () => (syntax.neverIndents ? 0 : null) }),
    NodeProp.closedBy.add({ Open: ['Close'] }),
    NodeProp.openedBy.add({ Close: ['Open'] })
  );
  const parser = new FlatParser(nodeSet, text => scanCell(text, magics, syntax));
  return new LanguageSupport(new Language(data, parser, [], name), [onlyOurBrackets, tokenDecorations]);
}

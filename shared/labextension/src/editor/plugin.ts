// Registers the five languages with the editor, and switches a Python cell that begins with `%%modal` and the like.

import { Compartment, EditorState, Extension, Prec } from '@codemirror/state';
import {
  EditorExtensionRegistry,
  IEditorExtensionRegistry,
  IEditorLanguageRegistry
} from '@jupyterlab/codemirror';

import facts from '../facts.json';
import { typeGlyphsByTab } from './glyphs';
import { languageSupport } from './language';
import { modal } from './languages/modal';
import { morphene } from './languages/morphene';
import { mosaic } from './languages/mosaic';
import { motif } from './languages/motif';
import { motiflang } from './languages/motiflang';

const SYNTAXES = { modal, mosaic, morphene, motiflang, motif };
const UNCHANGED: Extension = [];

function activate(_: unknown, languages: IEditorLanguageRegistry, editors: IEditorExtensionRegistry): void {
  const byCellMagic = new Map<string, Extension>();
  for (const name of Object.keys(SYNTAXES) as (keyof typeof SYNTAXES)[]) {
    const [magics, syntax] = [facts.magics[name], SYNTAXES[name]];
    languages.addLanguage({
      name,
      displayName: facts.titles[name],
      mime: `text/x-${name}`,
      extensions: [name],
      support: languageSupport(name, magics, syntax)
    });
    byCellMagic.set(`%%${name}`, languageSupport(name, [`%${name}`, ...magics], syntax));
  }
  editors.addExtension({
    name: 'ipymotley:cell-magics',
    factory: ({ model }) => EditorExtensionRegistry.createImmutableExtension(switchByCellMagic(model, byCellMagic))
  });
  typeGlyphsByTab();
}

/** Overrides Python with the language that a cell's first word names, as that word is edited. */
function switchByCellMagic(model: { mimeType: string }, byCellMagic: Map<string, Extension>): Extension {
  const slot = new Compartment();
  const follow = EditorState.transactionExtender.of(({ newDoc, startState }) => {
    const [firstWord] = newDoc.line(1).text.split(/\s/, 1);
    const wanted = (model.mimeType.endsWith('python') && byCellMagic.get(firstWord)) || UNCHANGED;
    return wanted === slot.get(startState) ? null : { effects: slot.reconfigure(wanted) };
  });
  return [Prec.highest(slot.of(UNCHANGED)), follow];
}

export const editorPlugin = {
  id: 'ipymotley:languages',
  description: "Colours Motley's five languages.",
  autoStart: true,
  requires: [IEditorLanguageRegistry, IEditorExtensionRegistry],
  activate
};

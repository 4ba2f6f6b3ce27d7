// The exercises' editor. The build bundles this with CodeMirror, as _static/python/editor.js.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import { bracketMatching, indentOnInput, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, MatchDecorator, ViewPlugin, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

// The line that the last error pointed at. The mark goes as soon as the code changes.
const markFault = StateEffect.define();
const fault = StateField.define({
  create: () => Decoration.none,
  update(marks, { docChanged, effects }) {
    const effect = effects.find((each) => each.is(markFault));
    return effect ? effect.value : docChanged ? Decoration.none : marks;
  },
  provide: (field) => EditorView.decorations.from(field),
});

const blankFinder = new MatchDecorator({ regexp: /\.\.\.$/g, decoration: Decoration.mark({ class: "blank" }) });
const blanks = ViewPlugin.define((view) => ({
  marks: blankFinder.createDeco(view),
  update(change) {
    this.marks = blankFinder.updateDeco(change, this.marks);
  },
}), { decorations: (plugin) => plugin.marks });

window.makeEditor = ({ code, label, onChange, onRun }) => {
  const run = () => (onRun(), true);
  const view = new EditorView({
    doc: code,
    extensions: [
      // Tab is left to the browser, so that it moves on to the buttons. Ctrl+] and Ctrl+[ change the indentation.
      keymap.of([{ key: "Shift-Enter", run }, { key: "Mod-Enter", run }, ...defaultKeymap, ...historyKeymap]),
      pythonLanguage, syntaxHighlighting(classHighlighter), indentUnit.of("    "), indentOnInput(), bracketMatching(),
      lineNumbers(), history(), fault, blanks, EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && onChange(state.doc.toString())),
    ],
  });
  const lineAt = (number) => view.state.doc.line(Math.min(number, view.state.doc.lines));
  return {
    element: view.dom,
    code: () => view.state.doc.toString(),
    replace: (insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }),
    markLine(number) {
      const marks = number ? [Decoration.line({ class: "faulty" }).range(lineAt(number).from)] : [];
      view.dispatch({ effects: markFault.of(Decoration.set(marks)) });
    },
    goToLine(number) {
      view.dispatch({ selection: { anchor: lineAt(number).to }, scrollIntoView: true });
      view.focus();
    },
  };
};

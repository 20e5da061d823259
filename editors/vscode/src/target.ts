// Works out which document a command is meant for.
import * as vscode from "vscode";

export const LANGUAGE = "compsim";

type Action = (document: vscode.TextDocument, component?: string) => Promise<void> | void;

/** A lens passes a URI string and a component, a title button a `Uri` and an object, and the palette nothing. */
export function onDocument(action: Action): (uri?: unknown, component?: unknown) => Promise<void> {
  return async (uri, component) => {
    const named = typeof uri === "string" ? vscode.Uri.parse(uri) : uri;
    const document = named instanceof vscode.Uri ? await vscode.workspace.openTextDocument(named) : currentDocument();
    if (document?.languageId === LANGUAGE) {
      await action(document, typeof component === "string" ? component : undefined);
    } else {
      void vscode.window.showInformationMessage("Open a Comp file first.");
    }
  };
}

/** While the diagram or the results have the focus, this is the text beside them. */
function currentDocument(): vscode.TextDocument | undefined {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  return editors.find((editor) => editor?.document.languageId === LANGUAGE)?.document;
}

export function editorOf(uri: vscode.Uri): vscode.TextEditor | undefined {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  return editors.find((editor) => editor?.document.uri.toString() === uri.toString());
}

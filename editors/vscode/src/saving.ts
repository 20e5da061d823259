// compsim reads from disk, so a command first saves the open files that it may need.
import * as vscode from "vscode";
import { LANGUAGE } from "./target";

export async function saveAll(isNeeded: (document: vscode.TextDocument) => boolean): Promise<boolean> {
  for (const document of vscode.workspace.textDocuments) {
    if (isNeeded(document) && document.isDirty && document.uri.scheme === "file" && !(await document.save())) {
      void vscode.window.showErrorMessage("The command was not run, because a file could not be saved.");
      return false;
    }
  }
  return true;
}

/** A model may import any of these. */
export function isSource(document: vscode.TextDocument): boolean {
  return document.languageId === LANGUAGE || /\.(comp|xslt?)$/.test(document.fileName);
}

// The Report command: runs an experiment and shows its report beside the text.
import { createHash } from "node:crypto";
import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import * as vscode from "vscode";
import type { Choice, Runner } from "./runner";

const EXPERIMENT: Choice = {
  command: "compsim.report",
  prompt: "The experiment to run",
  lacking: "This file has no experiment. One starts like `experiment Name for Component {`.",
};

export class Report implements vscode.Disposable {
  /** By the folder of their results. */
  private readonly panels = new Map<string, vscode.WebviewPanel>();

  constructor(
    private readonly runner: Runner,
    private readonly storage: string,
  ) {}

  async open(document: vscode.TextDocument, experiment?: string): Promise<void> {
    const name = await this.runner.prepare(document, experiment, EXPERIMENT);
    if (name === undefined) return;
    // The folder is the extension's own, so `--force` replaces nothing of the user's. A name can be any text.
    const key = createHash("sha256").update(`${document.fileName}\0${name}`).digest("hex").slice(0, 16);
    const folder = join(this.storage, "reports", key);
    // A study with faults fails and still has a report, so only the file tells whether there is a new one.
    const file = join(folder, "report.html");
    await rm(file, { force: true });
    if (!(await this.runner.execute(document, name, [`--out=${folder}`, "--force"]))) return;
    const html = await readFile(file, "utf8").catch(() => undefined);
    if (html === undefined) {
      void vscode.window.showErrorMessage('There is no report. The output channel "Compsim Run" says why.');
      return;
    }
    const panel = this.panels.get(folder) ?? this.createPanel(folder, name);
    panel.webview.html = html;
    panel.reveal(undefined, true);
  }

  dispose(): void {
    for (const panel of this.panels.values()) panel.dispose();
  }

  private createPanel(folder: string, name: string): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "compsim.report",
      `Report of ${name}`,
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: false, enableForms: false, enableFindWidget: true, localResourceRoots: [] },
    );
    panel.onDidDispose(() => this.panels.delete(folder));
    this.panels.set(folder, panel);
    return panel;
  }
}

// The commands that export a model as XML and import an XML file.
import { execFile } from "node:child_process";
import { dirname, join, parse, resolve } from "node:path";
import * as vscode from "vscode";
import { isSource, saveAll } from "./saving";
import type { Server } from "./server";

const XML_EXTENSIONS = ["xml", "xsd", "scxml"];
/** The status of a command that a file or the environment has kept from starting. */
const REFUSED = 2;

interface Finished {
  status: number;
  messages: string;
  results: string;
}

export class Exchange implements vscode.Disposable {
  private readonly output = vscode.window.createOutputChannel("Compsim XML");

  constructor(private readonly server: Server) {}

  async export(document: vscode.TextDocument): Promise<void> {
    if (document.uri.scheme !== "file") {
      void vscode.window.showWarningMessage("Save the model as a .comp file to export it.");
      return;
    }
    const file = document.fileName;
    const folder = await askForFolder("The folder for the XML documents", file, `${parse(file).name}-xml`);
    if (folder !== undefined && (await this.convert("export", file, folder))) this.output.show(true);
  }

  /** The explorer's menu passes a file. The palette means the open one if that is XML. */
  async import(uri: unknown): Promise<void> {
    const open = vscode.window.activeTextEditor?.document.uri;
    const chosen = uri instanceof vscode.Uri ? uri : open && isXml(open) ? open : await chooseDocument();
    if (!chosen) return;
    const file = chosen.fsPath;
    const folder = await askForFolder("The folder for the .comp files", file, ".");
    if (folder !== undefined && (await this.convert("import", file, folder))) {
      await vscode.window.showTextDocument(vscode.Uri.file(join(folder, `${parse(file).name}.comp`)));
    }
  }

  dispose(): void {
    this.output.dispose();
  }

  /** Gives whether it has written its files. */
  private async convert(command: string, file: string, folder: string): Promise<boolean> {
    if (!vscode.workspace.isTrusted) {
      void vscode.window.showWarningMessage(`Trust this folder to ${command} its files.`);
      return false;
    }
    const program = this.server.program();
    const isInput = (open: vscode.TextDocument): boolean => isSource(open) || isXml(open.uri);
    if (program === undefined || !(await saveAll(isInput))) return false;
    const words = [command, file, `--output=${folder}`];
    let finished = await execute(program, words);
    if (finished.status === REFUSED && finished.messages.includes("pass `--force`")) {
      const detail = finished.messages.split("\n")[0]?.replace("error[usage]: ", "");
      const answer = await vscode.window.showWarningMessage("Overwrite files?", { modal: true, detail }, "Overwrite");
      if (answer === undefined) return false;
      finished = await execute(program, [...words, "--force"]);
    }
    this.output.replace(finished.messages + finished.results);
    if (finished.messages !== "") this.output.show(true);
    return finished.results !== "";
  }
}

function isXml({ scheme, fsPath }: vscode.Uri): boolean {
  return scheme === "file" && XML_EXTENSIONS.includes(parse(fsPath).ext.slice(1).toLowerCase());
}

async function chooseDocument(): Promise<vscode.Uri | undefined> {
  return (await vscode.window.showOpenDialog({ openLabel: "Import", filters: { XML: XML_EXTENSIONS } }))?.[0];
}

async function askForFolder(prompt: string, file: string, suggestion: string): Promise<string | undefined> {
  const answer = await vscode.window.showInputBox({ prompt, value: resolve(dirname(file), suggestion) });
  return answer ? resolve(dirname(file), answer) : undefined;
}

function execute(program: string, words: string[]): Promise<Finished> {
  const options = { env: { ...process.env, NO_COLOR: "1" }, maxBuffer: Infinity };
  return new Promise((finish) => {
    execFile(program, words, options, (error, results, messages) => {
      const status = typeof error?.code === "number" ? error.code : error ? REFUSED : 0;
      finish({ status, results, messages: messages || (error?.message ?? "") });
    });
  });
}

// The Run and Prove commands, which show their results in an output channel.
import { type ChildProcess, spawn } from "node:child_process";
import { basename, dirname } from "node:path";
import * as vscode from "vscode";
import { CodeLensRequest } from "vscode-languageclient/node";
import { isSource, saveAll } from "./saving";
import type { Server } from "./server";
import { editorOf } from "./target";

/** How long an interrupted run has to print its results before it is killed. */
const GRACE_MS = 10_000;

/** A lens's command, and what to say of the things that have such a lens. */
export interface Choice {
  command: string;
  prompt: string;
  lacking: string;
}

const COMPONENT: Choice = {
  command: "compsim.run",
  prompt: "The component to run",
  lacking: "Nothing here can run: that takes a component with a default for each parameter.",
};

const PROVABLE: Choice = {
  command: "compsim.prove",
  prompt: "The component to prove",
  lacking: "Nothing here can be proved: that takes a component without type parameters.",
};

/** What is said while a command runs, and when it ends with the status 1 or 2. */
const WORDS = {
  run: { doing: "Running", failed: "The run failed." },
  prove: { doing: "Proving", failed: "It is not proved." },
};

export class Runner implements vscode.Disposable {
  private readonly output = vscode.window.createOutputChannel("Compsim Run");
  private child: ChildProcess | undefined;

  constructor(private readonly server: Server) {}

  async run(document: vscode.TextDocument, component?: string): Promise<void> {
    const top = await this.prepare(document, component, COMPONENT);
    if (top !== undefined) await this.execute(document, top, []);
  }

  async prove(document: vscode.TextDocument, component?: string): Promise<void> {
    const top = await this.prepare(document, component, PROVABLE);
    if (top !== undefined) await this.execute(document, top, [], "prove");
  }

  /** Saves the sources and gives the name to run, unless something stands in the way. */
  async prepare(document: vscode.TextDocument, name: string | undefined, choice: Choice): Promise<string | undefined> {
    if (!vscode.workspace.isTrusted) {
      void vscode.window.showWarningMessage("Trust this folder to run its models.");
      return undefined;
    }
    if (document.uri.scheme !== "file") {
      void vscode.window.showWarningMessage("Save the model as a .comp file to run it.");
      return undefined;
    }
    if (this.server.program() === undefined) return undefined;
    const top = name ?? (await this.choose(document, choice));
    return top !== undefined && (await saveAll(isSource)) ? top : undefined;
  }

  /** Gives whether the run came to its own end, with or without errors. */
  async execute(
    document: vscode.TextDocument,
    top: string,
    flags: string[],
    command: keyof typeof WORDS = "run",
  ): Promise<boolean> {
    const program = this.server.program();
    if (program === undefined) return false;
    const settings = vscode.workspace.getConfiguration("compsim", document);
    const extra = command === "run" ? settings.get<string[]>("run.arguments", []) : [];
    const cwd = vscode.workspace.getWorkspaceFolder(document.uri)?.uri.fsPath ?? dirname(document.fileName);
    // The channel shows one run, so a new one replaces the last.
    this.child?.kill("SIGKILL");
    this.output.replace(`${["compsim", command, basename(document.fileName), "--top", top, ...extra].join(" ")}\n\n`);
    this.output.show(true);
    const child = spawn(program, [command, document.fileName, `--top=${top}`, ...flags, ...extra], {
      cwd,
      env: { ...process.env, NO_COLOR: "1" },
      stdio: ["ignore", "pipe", "pipe"],
    });
    this.child = child;
    // A notification turns `[text](target)` into a link, and a back-quoted name can look like one.
    const title = `${WORDS[command].doing} ${top.replaceAll("](", "] (")}`;
    await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Notification, title, cancellable: true },
      (_, cancellation) => this.follow(child, cancellation, WORDS[command].failed),
    );
    return !child.killed;
  }

  dispose(): void {
    this.child?.kill("SIGKILL");
    this.child = undefined;
    this.output.dispose();
  }

  /** Offers what has the lens, first the one at the cursor. */
  private async choose(document: vscode.TextDocument, choice: Choice): Promise<string | undefined> {
    const client = await this.server.client();
    if (!client) {
      void vscode.window.showWarningMessage('The language server is not running. Try "Compsim: Restart Server".');
      return undefined;
    }
    const lenses = await client.sendRequest(CodeLensRequest.type, { textDocument: { uri: document.uri.toString() } });
    const runnable = (lenses ?? [])
      .filter((lens) => lens.command?.command === choice.command)
      .map((lens) => ({ name: String(lens.command?.arguments?.[1]), line: lens.range.start.line }));
    const cursor = editorOf(document.uri)?.selection.active.line ?? -1;
    const likeliest = runnable.findLast(({ line }) => line <= cursor) ?? runnable.at(-1);
    if (!likeliest) {
      void vscode.window.showWarningMessage(choice.lacking);
      return undefined;
    }
    const names = [...new Set([likeliest, ...runnable].map(({ name }) => name))];
    return names.length === 1 ? likeliest.name : vscode.window.showQuickPick(names, { placeHolder: choice.prompt });
  }

  private follow(child: ChildProcess, cancellation: vscode.CancellationToken, failed: string): Promise<void> {
    const show = (text: string): void => {
      if (this.child === child) this.output.append(text);
    };
    let deadline: NodeJS.Timeout | undefined;
    const cancelling = cancellation.onCancellationRequested(() => {
      // On SIGINT, compsim prints the results so far.
      child.kill("SIGINT");
      deadline = setTimeout(() => child.kill("SIGKILL"), GRACE_MS);
    });
    for (const stream of [child.stdout, child.stderr]) stream?.setEncoding("utf8").on("data", show);
    child.on("error", (error) => show(`compsim could not be started: ${error.message}\n`));
    return new Promise((resolve) => {
      child.on("close", (status, signal) => {
        clearTimeout(deadline);
        cancelling.dispose();
        if (signal) show(`\nThe run was ended by ${signal}.\n`);
        else if (status === 1 || status === 2) show(`\n${failed}\n`);
        resolve();
      });
    });
  }
}

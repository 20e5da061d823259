// Starts, restarts and stops the client of `compsim lsp`.
import * as vscode from "vscode";
import { CloseAction, ErrorAction, LanguageClient, RevealOutputChannelOn, State } from "vscode-languageclient/node";
import { findProgram } from "./program";
import { LANGUAGE } from "./target";

export class Server {
  private readonly log = vscode.window.createOutputChannel("Compsim Server");
  private readonly stateChanges = new vscode.EventEmitter<void>();
  private current: LanguageClient | undefined;
  /** Restarts wait for each other, so that there is never a second server. */
  private restarting = Promise.resolve();
  /** Restarts do not wait for this, since a wrong program may never answer. */
  private starting = Promise.resolve();

  readonly onDidChangeState = this.stateChanges.event;

  constructor(private readonly extensionPath: string) {}

  /** The client, if the server runs. */
  async client(): Promise<LanguageClient | undefined> {
    await this.restarting;
    await this.starting;
    return this.current?.state === State.Running ? this.current : undefined;
  }

  /** The path of `compsim`. If there is none, the user is told what to do. */
  program(): string | undefined {
    const setting = vscode.workspace.getConfiguration("compsim").get<string | null>("server.path") ?? "";
    const found = findProgram(setting.trim(), this.extensionPath, process.env.PATH ?? "");
    if ("path" in found) return found.path;
    void this.complain(found.problem);
    return undefined;
  }

  restart(): Promise<void> {
    this.restarting = this.restarting.then(async () => {
      await this.stop();
      this.starting = this.start();
    });
    return this.restarting;
  }

  async stop(): Promise<void> {
    const client = this.current;
    this.current = undefined;
    try {
      await client?.dispose();
    } catch (error) {
      this.log.appendLine(`The server did not stop cleanly: ${String(error)}`);
    }
  }

  private async start(): Promise<void> {
    const command = this.program();
    if (command === undefined) return;
    let hasStarted = false;
    const client: LanguageClient = new LanguageClient(
      "compsim",
      "Compsim",
      { command, args: ["lsp"] },
      {
        documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: LANGUAGE })),
        outputChannel: this.log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        // A server that crashes is restarted, but a program that never was one is reported once, below.
        initializationFailedHandler: () => false,
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue, handled: true }),
          closed: () => (hasStarted ? restarter.closed() : { action: CloseAction.DoNotRestart, handled: true }),
        },
      },
    );
    const restarter = client.createDefaultErrorHandler();
    this.current = client;
    client.onDidChangeState(() => this.stateChanges.fire());
    await client.start().catch((error: unknown) => this.log.appendLine(String(error)));
    // `start` also resolves if the program ends early enough, so only the state tells.
    hasStarted = client.state === State.Running;
    if (hasStarted || this.current !== client) return;
    void this.complain(
      `"${command}" did not start as a language server. Set compsim.server.path to a working compsim.`,
    );
  }

  private async complain(problem: string): Promise<void> {
    this.log.appendLine(problem);
    const choice = await vscode.window.showErrorMessage(problem, "Open Settings", "Try Again");
    if (choice === "Open Settings")
      await vscode.commands.executeCommand("workbench.action.openSettings", "compsim.server.path");
    if (choice === "Try Again") await this.restart();
  }
}

// The panel that shows a component's diagram beside the text and keeps it current.
import * as vscode from "vscode";
import { LSPErrorCodes, type Position, RequestType, ResponseError } from "vscode-languageclient/node";
import type { FromPage, ToPage } from "./messages";
import { page } from "./page";
import type { Server } from "./server";
import { editorOf, LANGUAGE } from "./target";

const DIAGRAM = new RequestType<
  { textDocument: { uri: string }; component?: string; position?: Position },
  { component: string; svg: string } | null,
  void
>("compsim/diagram");

const DEBOUNCE_MS = 200;
const OVERTAKEN: number[] = [
  LSPErrorCodes.ContentModified,
  LSPErrorCodes.RequestCancelled,
  LSPErrorCodes.ServerCancelled,
];

interface Subject {
  uri: vscode.Uri;
  /** Unknown until the server has said which component is at the cursor. */
  component: string | undefined;
  /** The editor group of the text, where clicks lead. */
  column: vscode.ViewColumn;
}

export class Diagram implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private subject: Subject | undefined;
  private timer: NodeJS.Timeout | undefined;
  private request: vscode.CancellationTokenSource | undefined;

  constructor(
    private readonly server: Server,
    private readonly extensionUri: vscode.Uri,
  ) {}

  open(document: vscode.TextDocument, component?: string): void {
    this.subject = {
      uri: document.uri,
      component,
      column: editorOf(document.uri)?.viewColumn ?? vscode.ViewColumn.One,
    };
    if (this.panel) {
      this.panel.reveal(undefined, true);
      this.redraw(0);
    } else {
      this.panel = this.createPanel();
    }
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private createPanel(): vscode.WebviewPanel {
    const dist = vscode.Uri.joinPath(this.extensionUri, "dist");
    const panel = vscode.window.createWebviewPanel(
      "compsim.diagram",
      "Diagram",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, localResourceRoots: [dist], retainContextWhenHidden: true },
    );
    const redraw = (): void => this.redraw(DEBOUNCE_MS);
    const files = vscode.workspace.createFileSystemWatcher("**/*.comp");
    const listeners = vscode.Disposable.from(
      files,
      files.onDidChange(redraw),
      files.onDidCreate(redraw),
      files.onDidDelete(redraw),
      this.server.onDidChangeState(redraw),
      panel.onDidChangeViewState(redraw),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (document.languageId === LANGUAGE) redraw();
      }),
      // The server can hear of a change on disk later than this panel does.
      vscode.languages.onDidChangeDiagnostics(({ uris }) => {
        if (uris.some((uri) => uri.path.endsWith(".comp"))) redraw();
      }),
      panel.webview.onDidReceiveMessage(async (message: FromPage) => {
        if (message.kind === "ready") this.redraw(0);
        else await this.reveal(vscode.Uri.parse(message.file), message.line, message.column);
      }),
    );
    panel.onDidDispose(() => {
      listeners.dispose();
      this.abandonDrawing();
      this.panel = undefined;
    });
    panel.webview.html = page(panel.webview, dist);
    return panel;
  }

  private abandonDrawing(): void {
    clearTimeout(this.timer);
    this.request?.cancel();
  }

  private redraw(delay: number): void {
    this.abandonDrawing();
    this.timer = setTimeout(() => void this.draw(), delay);
  }

  private async draw(): Promise<void> {
    const { panel, subject } = this;
    if (!panel?.visible || !subject) return;
    this.request = new vscode.CancellationTokenSource();
    const { token } = this.request;
    const post = (message: ToPage): void => {
      if (!token.isCancellationRequested) void panel.webview.postMessage(message);
    };
    const client = await this.server.client();
    if (!client) {
      post({ kind: "notice", text: 'The language server is not running. Try "Compsim: Restart Server".' });
      return;
    }
    const uri = subject.uri.toString();
    // The server falls back on the cursor, which keeps a component in view while its name is being edited.
    const position = client.code2ProtocolConverter.asPosition(editorOf(subject.uri)?.selection.active) ?? undefined;
    try {
      const drawn = await client.sendRequest(
        DIAGRAM,
        { textDocument: { uri }, component: subject.component, position },
        token,
      );
      if (token.isCancellationRequested) return;
      if (drawn) {
        subject.component ??= drawn.component;
        panel.title = `Diagram of ${drawn.component}`;
        post({ kind: "draw", subject: `${uri} ${drawn.component}`, svg: drawn.svg });
      } else {
        panel.title = "Diagram";
        post({ kind: "notice", text: "This file has no component to draw." });
      }
    } catch (error) {
      if (token.isCancellationRequested) return;
      if (error instanceof ResponseError && OVERTAKEN.includes(error.code)) this.redraw(DEBOUNCE_MS);
      else post({ kind: "notice", text: `The diagram could not be drawn. ${String(error)}` });
    }
  }

  private async reveal(uri: vscode.Uri, line: number, column: number): Promise<void> {
    if (uri.scheme !== "file" && uri.scheme !== "untitled") return;
    const position = new vscode.Position(Math.max(line - 1, 0), Math.max(column - 1, 0));
    await vscode.window.showTextDocument(uri, {
      viewColumn: editorOf(uri)?.viewColumn ?? this.subject?.column,
      selection: new vscode.Range(position, position),
    });
  }
}

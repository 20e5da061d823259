// The entry point: starts the server and registers the commands.
import * as vscode from "vscode";
import { Diagram } from "./diagram";
import { Exchange } from "./exchange";
import { Report } from "./report";
import { Runner } from "./runner";
import { Server } from "./server";
import { onDocument } from "./target";

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  server = new Server(context.extensionPath);
  const restart = server.restart.bind(server);
  const runner = new Runner(server);
  const report = new Report(runner, context.globalStorageUri.fsPath);
  const diagram = new Diagram(server, context.extensionUri);
  const exchange = new Exchange(server);
  context.subscriptions.push(
    exchange,
    runner,
    report,
    diagram,
    vscode.commands.registerCommand("compsim.run", onDocument(runner.run.bind(runner))),
    vscode.commands.registerCommand("compsim.prove", onDocument(runner.prove.bind(runner))),
    vscode.commands.registerCommand("compsim.report", onDocument(report.open.bind(report))),
    vscode.commands.registerCommand("compsim.openDiagram", onDocument(diagram.open.bind(diagram))),
    vscode.commands.registerCommand("compsim.exportXml", onDocument(exchange.export.bind(exchange))),
    vscode.commands.registerCommand("compsim.importXml", exchange.import.bind(exchange)),
    vscode.commands.registerCommand("compsim.restartServer", restart),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("compsim.server.path")) await restart();
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}

// The HTML around the diagram. It holds nothing from the model, which arrives in messages.
import * as vscode from "vscode";

export function page(webview: vscode.Webview, dist: vscode.Uri): string {
  const address = (file: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, file)).toString();
  const policy = `default-src 'none'; script-src ${webview.cspSource}; style-src ${webview.cspSource}`;
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}; base-uri 'none'; form-action 'none'">
    <title>Diagram</title>
    <link rel="stylesheet" href="${address("diagram.css")}">
  </head>
  <body>
    <main id="viewport"><div id="canvas"></div></main>
    <p id="notice" role="status"></p>
    <nav id="tools" aria-label="Zoom">
      <button id="zoom-out" title="Zoom out (-)" aria-label="Zoom out">&minus;</button>
      <button id="zoom-in" title="Zoom in (+)" aria-label="Zoom in">+</button>
      <button id="fit" title="Fit to the window (0)">Fit</button>
    </nav>
    <script src="${address("diagram.js")}"></script>
  </body>
</html>`;
}

// One sitting in a real VS Code with the packaged extension. Each step starts where the last one ended.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startCodeServer } from "./support/code-server";
import { copyCell, scratchFolder, until } from "./support/setup";
import { launchChromium, Workbench } from "./support/workbench";

const CONNECTION = "connect cyto.trans <-> nucleus.t;";
const ENDLESS = `component Endless {
  model {
    stat ticks: counter;
    start { log("under way"); }
    state Running { after 1ns => Running { ticks.add(1); } }
  }
}
`;
const STUDY = `use std.queueing.*;
use std.random.*;

experiment Staffing for Bank {
  sweep server.units = 2, 3, 4;
  until = 2000;
  replications = 5;
}

component Bank {
  part source: Source(interarrival = Exponential(4));
  part server: Server(service = Exponential(6));
  part sink: Sink;
  connect source.jobs -> server.jobs;
  connect server.done -> sink.jobs;
}
`;
const LAMP = `<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0"><state id="dark"/></scxml>`;

test("the extension in VS Code", async (t) => {
  const scratch = scratchFolder();
  const cleanups: (() => unknown)[] = [() => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 })];
  t.after(async () => {
    for (const cleanup of cleanups.reverse()) await cleanup();
  });
  // A shell would split this name, and a URI must escape it.
  const folder = copyCell(scratch, "my cell");
  writeFileSync(join(folder, "endless.comp"), ENDLESS);
  writeFileSync(join(folder, "study.comp"), STUDY);
  writeFileSync(join(folder, "notes.md"), "```comp\ncomponent Example {}\n```\n");
  writeFileSync(join(folder, "lamp.scxml"), LAMP);
  const main = (): string => readFileSync(join(folder, "main.comp"), "utf8");
  const lineOf = (text: string): number =>
    main()
      .split("\n")
      .findIndex((line) => line.includes(text)) + 1;
  const [partLine, connectionLine] = [lineOf("part nucleus"), lineOf(CONNECTION)];

  const server = await startCodeServer(scratch);
  cleanups.push(() => server.stop());
  const browser = await launchChromium();
  cleanups.push(() => browser.close());
  const code = await Workbench.open(browser, server.address, folder);
  const { page, diagram } = code;

  let hasFailed = false;
  const step = (name: string, body: () => Promise<void>): Promise<void> =>
    t.test(name, { skip: hasFailed && "an earlier step failed" }, async () => {
      try {
        await body();
      } catch (error) {
        hasFailed = true;
        await code.screenshot("failure");
        throw error;
      }
    });
  const breakConnection = async (): Promise<void> => {
    await code.goTo(connectionLine);
    await page.keyboard.press("Control+Shift+K");
    await code.errors.first().waitFor();
  };
  const mendConnection = async (): Promise<void> => {
    await code.goTo(partLine, 10);
    await code.quickFix("Add `connect nucleus.t <-> cyto.trans;`");
    await page.locator('.statusbar [aria-label="No Problems"]').first().waitFor();
    await until("the errors clear", async () => (await code.errors.count()) === 0);
  };
  const outputShows = (pattern: RegExp): Promise<void> =>
    until(`the output matches ${pattern.source}`, async () => pattern.test(await code.output()));

  await step("the cell opens as Comp, with lenses and no errors", async () => {
    await code.openFile("main.comp");
    await code.lens("Run").waitFor();
    assert.equal((await page.locator('[id="status.editor.mode"]').innerText()).trim(), "Comp");
    assert.equal(await code.errors.count(), 0);
  });

  await step("a missing connection is an error, which the quick fix clears", async () => {
    await breakConnection();
    await mendConnection();
    await code.editor.locator(".view-line", { hasText: /connect\snucleus\.t/ }).waitFor();
    await page.keyboard.press("Control+Z");
    await page.keyboard.press("Control+Z");
  });

  await step("the Diagram lens draws its component", async () => {
    await page.keyboard.press("Control+B");
    await code.clickLens("Diagram", page.getByRole("tab", { name: "Diagram" }));
    await diagram.locator(".part", { hasText: "mito2" }).last().waitFor();
    await page.getByRole("tab", { name: "Diagram of TwoMitochondria" }).waitFor();
    assert.equal(await diagram.locator(".error").count(), 0);
    const fill = await code.fillOf(".part rect");
    assert.notEqual(fill, "rgb(0, 0, 0)", "the drawing's own styles apply");
    await code.screenshot("dark");
  });

  await step("the diagram turns red and back as the text changes", async () => {
    await breakConnection();
    await diagram.locator(".error").first().waitFor({ state: "attached" });
    await mendConnection();
    await until("the red is gone", async () => (await diagram.locator(".error").count()) === 0);
  });

  await step("completion offers the port that fits, unasked", async () => {
    // The quick fix has put the connection last.
    await code.goTo(connectionLine + 2);
    await page.keyboard.press("Control+Shift+K");
    await diagram.locator(".error").first().waitFor({ state: "attached" });
    await page.keyboard.press("Control+Shift+Enter");
    await page.keyboard.insertText("connect nucleus.t <->");
    await page.keyboard.type(" ");
    await page.locator(".suggest-widget .monaco-list-row.focused", { hasText: "cyto.trans" }).waitFor();
    await diagram.getByText("error: expected a port").last().waitFor();
    await code.screenshot("completion");
    await page.keyboard.press("Enter");
    await page.keyboard.type(";");
    await code.editor.locator(".view-line", { hasText: /connect\snucleus\.t\s<->\scyto\.trans;/ }).waitFor();
    await until("the red is gone", async () => (await diagram.locator(".error, .message").count()) === 0);
  });

  await step("the diagram zooms, pans and fits", async () => {
    const box = async (): Promise<{ x: number; y: number; width: number }> =>
      (await diagram.locator("#canvas").boundingBox()) ?? assert.fail("the drawing is hidden");
    const fitted = await box();
    await diagram.getByRole("button", { name: "Zoom in" }).click();
    await until("it is larger", async () => (await box()).width > fitted.width);
    const zoomed = await box();
    await page.mouse.move(fitted.x + 100, fitted.y + 50);
    await page.mouse.down();
    await page.mouse.move(fitted.x + 160, fitted.y + 50, { steps: 3 });
    await page.mouse.up();
    await until("it has moved", async () => (await box()).x > zoomed.x + 50);
    await diagram.getByRole("button", { name: "Fit" }).click();
    await until("it fits again", async () => Math.abs((await box()).x - fitted.x) < 1);
  });

  await step("a click on a part goes to its source", async () => {
    const line = lineOf("part mito2");
    const part = diagram.locator(`.part[data-line="${line}"]`);
    await part.locator("text", { hasText: "mito2" }).first().click({ force: true });
    await code.cursorAt(line, Number(await part.getAttribute("data-column")));
  });

  await step("the Run lens saves, formats and shows the results", async () => {
    await code.goTo(partLine, 3);
    await page.keyboard.insertText("     ");
    await code.clickLens("Run", page.locator(".part.panel .view-line").first());
    await outputShows(/nucleus\.transcripts +\d+/);
    await outputShows(/4 models/);
    assert.match(main(), /\n {2}part nucleus: Nucleus;\n {2}part mito1/);
    assert.match(main(), /connect nucleus\.t <-> cyto\.trans;/);
    await code.screenshot("run");
  });

  await step("the Prove lens shows the verdict", async () => {
    await code.clickLens("Prove", page.locator(".part.panel .view-line", { hasText: "proved" }).first());
    await outputShows(/proved:.+TwoMitochondria/);
  });

  await step("the diagram follows the theme", async () => {
    const ink = (): Promise<string> => code.fillOf(".part text");
    const dark = await ink();
    server.configure({ "workbench.colorTheme": "Default Light Modern", "compsim.run.arguments": ["--until", "7"] });
    await until("the text changes colour", async () => (await ink()) !== dark);
    await code.screenshot("light");
  });

  await step("the palette draws and runs the component at the cursor, with the extra arguments", async () => {
    await code.goTo(lineOf("port ex:"));
    await code.command("Compsim: Open Diagram");
    await page.getByRole("tab", { name: "Diagram of Cell" }).waitFor();
    await code.command("Compsim: Run Component");
    await code.pick("Cell");
    await outputShows(/cyto\.stock/);
    await code.command("View: Toggle Maximized Panel");
    await outputShows(/Cell ran until time 7\b/);
    await code.command("View: Toggle Maximized Panel");
  });

  await step("a cancelled run shows its results so far", async () => {
    server.configure({});
    await page.locator(".monaco-workbench.vs-dark").waitFor();
    await code.command("View: Show Explorer");
    await code.openFile("endless.comp");
    await code.command("Compsim: Run Component");
    await outputShows(/under way/);
    await code.notification("Running Endless").getByRole("button", { name: "Cancel" }).click();
    await outputShows(/ticks +[\d,]+/);
  });

  await step("a model is exported, and a second time only after asking", async () => {
    const exported = join(folder, "endless-xml", "Endless.scxml");
    await code.command("Compsim: Export as XML");
    await code.acceptInput("The folder for the XML documents");
    await outputShows(/wrote .*Endless\.scxml/);
    writeFileSync(exported, "mine");
    await code.command("Compsim: Export as XML");
    await code.acceptInput("The folder for the XML documents");
    const overwrite = page.getByRole("button", { name: "Overwrite" });
    await overwrite.waitFor();
    assert.equal(readFileSync(exported, "utf8"), "mine");
    await code.screenshot("export");
    await overwrite.click();
    await until("the chart is back", () => readFileSync(exported, "utf8").includes('<state id="Running"'));
  });

  await step("the open chart is imported and shown", async () => {
    await code.openFile("lamp.scxml");
    await code.command("Compsim: Import XML as Comp");
    await code.acceptInput("The folder for the .comp files");
    await code.editor.locator('.monaco-editor[data-uri$="/lamp.comp"]').getByText("dark").waitFor();
    assert.ok(existsSync(join(folder, "lamp.comp")));
    await code.screenshot("import");
  });

  await step("a wrong server path gives advice, and clearing it brings the server back", async () => {
    server.configure({ "compsim.server.path": join(scratch, "nothing") });
    await code.notification("Set compsim.server.path").getByRole("button", { name: "Open Settings" }).waitFor();
    await diagram.getByText("The language server is not running").waitFor();
    await code.screenshot("missing-server");
    server.configure({});
    await diagram.getByText("The language server is not running").waitFor({ state: "hidden" });
  });

  await step("a program that is no server gives advice too", async () => {
    const impostor = join(scratch, "impostor");
    writeFileSync(impostor, "#!/bin/sh\nexit 2\n", { mode: 0o755 });
    await code.command("Notifications: Clear All Notifications");
    server.configure({ "compsim.server.path": impostor });
    await code.notification("did not start as a language server").first().waitFor();
    await code.screenshot("wrong-server");
    await diagram.getByText("The language server is not running").waitFor();
    server.configure({});
    await diagram.getByText("The language server is not running").waitFor({ state: "hidden" });
  });

  await step("Comp in Markdown is highlighted", async () => {
    await code.openFile("notes.md");
    // A line without highlighting is a single span, in which the keyword cannot be found by itself.
    const colour = (word: string): Promise<string | null> =>
      code.editor.locator(".view-line span span").getByText(word, { exact: true }).getAttribute("class");
    assert.notEqual(await colour("component"), await colour("Example"));
  });

  const report = page.frameLocator("iframe.webview:visible").frameLocator("#active-frame");
  const retype = async (line: number, text: string): Promise<void> => {
    await code.goTo(line, 3);
    await page.keyboard.press("Shift+End");
    await page.keyboard.insertText(text);
  };

  await step("the Report lens shows a report without scripts, and writes nothing beside the model", async () => {
    const files = readdirSync(folder);
    await code.command("View: Close All Editors");
    await code.command("Notifications: Clear All Notifications");
    await code.command("View: Show Explorer");
    await code.openFile("study.comp");
    await code.clickLens("Report", page.getByRole("tab", { name: "Report of Staffing" }));
    await report.getByText("5 at each of 3 points").waitFor();
    await report.locator("figure", { hasText: "server.wait" }).locator("svg").waitFor();
    const frame = page.frameLocator("iframe.webview:visible").locator("#active-frame");
    assert.doesNotMatch((await frame.getAttribute("sandbox")) ?? assert.fail("it has no sandbox"), /allow-scripts/);
    assert.deepEqual(readdirSync(folder), files);
    await code.screenshot("report");
  });

  await step("a changed experiment replaces its report, and a broken or cancelled one does not", async () => {
    await retype(7, "replications = 6;");
    await code.command("Compsim: Open Report");
    await report.getByText("6 at each of 3 points").waitFor();
    await retype(7, "set server.unit = 1;");
    await code.command("Compsim: Open Report");
    await code.notification("There is no report").waitFor();
    await outputShows(/did you mean `units`/);
    // The notifications of earlier runs linger, and a click on one of those would cancel nothing.
    await code.command("Notifications: Clear All Notifications");
    await code.notification("There is no report").waitFor({ state: "detached" });
    await code.notification("Running Staffing").first().waitFor({ state: "detached" });
    await retype(7, "replications = 100000000;");
    await code.command("Compsim: Open Report");
    await code.notification("Running Staffing").getByRole("button", { name: "Cancel" }).click();
    await outputShows(/Interrupted with|ended by SIGINT/);
    await report.getByText("6 at each of 3 points").waitFor();
  });

  await step("after a restart, an untitled document is checked", async () => {
    await code.command("Compsim: Restart Server");
    await code.command("File: New Untitled Text File");
    await code.editor.locator('.monaco-editor.focused[data-uri^="untitled"]').waitFor();
    await page.keyboard.insertText("const N: int = true;");
    await code.command("Change Language Mode");
    await page.locator(".quick-input-box input").fill("compsim");
    await code.pick("Comp");
    await code.errors.first().waitFor();
    assert.equal(await code.errors.count(), 1);
  });
});

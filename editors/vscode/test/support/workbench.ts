// Drives VS Code's window in Chromium as a user would.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium, type FrameLocator, type Locator, type Page } from "playwright-core";
import { PATIENCE_MS, REPOSITORY, until } from "./setup";

export function launchChromium(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const executablePath = folders.map((folder) => join(folder, "chromium")).find(existsSync);
  if (!executablePath) throw new Error("chromium is not on PATH");
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ];
  return chromium.launch({ executablePath, args, timeout: PATIENCE_MS });
}

function appearsSoon(locator: Locator): Promise<boolean> {
  return locator.waitFor({ timeout: 5000 }).then(
    () => true,
    () => false,
  );
}

export class Workbench {
  readonly editor: Locator;
  readonly errors: Locator;
  readonly diagram: FrameLocator;

  private constructor(readonly page: Page) {
    this.editor = page.locator(".editor-group-container").first();
    this.errors = this.editor.locator(".squiggly-error");
    this.diagram = page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  static async open(browser: Browser, address: string, folder: string): Promise<Workbench> {
    const page = await browser.newPage({ viewport: { width: 1400, height: 800 } });
    page.setDefaultTimeout(PATIENCE_MS);
    await page.goto(`${address}/?folder=${encodeURIComponent(folder)}`);
    return new Workbench(page);
  }

  async openFile(name: string): Promise<void> {
    await this.page.getByRole("treeitem", { name, exact: true }).dblclick();
    await this.editor.locator(`.monaco-editor.focused[data-uri$="/${name}"]`).waitFor();
  }

  async command(title: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`>${title}`);
    await this.pick(title);
  }

  async pick(label: string): Promise<void> {
    await this.page.locator(".quick-input-list .label-name").getByText(label, { exact: true }).first().click();
  }

  /** Takes what an input box suggests. */
  async acceptInput(prompt: string): Promise<void> {
    await this.page.locator(".quick-input-message").getByText(prompt).waitFor();
    await this.page.keyboard.press("Enter");
  }

  async goTo(line: number, column = 1): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`:${line}:${column}`);
    await this.page.locator(".quick-input-list").getByText(`Go to line ${line}`).click();
    await this.cursorAt(line, column);
  }

  async cursorAt(line: number, column: number): Promise<void> {
    await this.page.locator(".statusbar").getByText(`Ln ${line}, Col ${column}`, { exact: true }).waitFor();
  }

  /** The lens of this title above the file's first component. */
  lens(title: string): Locator {
    return this.editor.locator(".codelens-decoration").getByText(title, { exact: true }).first();
  }

  /** VS Code redraws its lenses after an edit, and drops a click that falls into that moment. */
  async clickLens(title: string, effect: Locator): Promise<void> {
    await until(`the lens "${title}" responds`, async () => {
      await this.lens(title).click();
      return appearsSoon(effect);
    });
  }

  notification(text: string): Locator {
    return this.page.locator(".notification-toast", { hasText: text });
  }

  /** The editor only offers what the server had answered when it was asked, so it may take several tries. */
  async quickFix(title: string): Promise<void> {
    const action = this.page.locator(".action-widget .monaco-list-row", { hasText: title });
    await until(`the fix "${title}" is offered`, async () => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("Control+.");
      return appearsSoon(action);
    });
    await this.screenshot("quick-fix");
    await this.page.keyboard.press("Enter");
  }

  /** The lines of the output channel that are in view. */
  async output(): Promise<string> {
    const lines = await this.page.locator(".part.panel .view-line").allTextContents();
    return lines.join("\n").replaceAll("\u00a0", " ");
  }

  /** The colour that an element of the diagram ends up with. */
  fillOf(selector: string): Promise<string> {
    return this.diagram
      .locator(selector)
      .first()
      .evaluate((element) => getComputedStyle(element).fill);
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: join(REPOSITORY, ".cache", "screenshots", `${name}.png`) });
  }
}

// The report of a study, opened from its file in a real browser.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import type { Locator } from "playwright-core";
import { COMPSIM, PATIENCE_MS, REPOSITORY, scratchFolder } from "./support/setup";
import { launchChromium } from "./support/workbench";

const MARKUP = "</svg></style><img src=x onerror=document.title=1><b id=injected>";
// The markup stands in a description, a payload, a part's name, and a value of a sweep.
const MODEL = `use std.queueing.*;
use std.random.*;

component Clerk {
  param note: string = "";
  in jobs: Job;
  out notes: string;
  model { on jobs { emit notes("${MARKUP}"); } }
}
component Reader { in notes: string; model { on notes; } }
component Bank {
  param note: string = "";
  part source: Source(interarrival = Exponential(4));
  part server: Server(service = Exponential(3));
  part sink: Sink;
  part clerk: Clerk(note = note);
  part \`${MARKUP}\`: Reader;
  connect source.jobs -> server.jobs;
  connect server.done -> sink.jobs;
  connect server.done -> clerk.jobs;
  connect clerk.notes -> \`${MARKUP}\`.notes;
}
/// Before ${MARKUP} after.
experiment Staffing for Bank {
  sweep note = "plain", "${MARKUP}";
  until = 200;
  replications = 4;
}
`;

async function assertSize(found: Locator, width: number, height: number): Promise<void> {
  const box = (await found.first().boundingBox()) ?? assert.fail("it is hidden");
  assert.ok(box.width >= width && box.height >= height, `it measures ${box.width} by ${box.height}`);
}

test("the report in a browser", async (t) => {
  const scratch = scratchFolder();
  t.after(() => rmSync(scratch, { recursive: true }));
  writeFileSync(join(scratch, "bank.comp"), MODEL);
  const flags = "--sweep server.units=1,2,3 --probe server.queue=histogram(0,30,15),series --trace trace.jsonl";
  execFileSync(COMPSIM, `run bank.comp --top Staffing ${flags} --out results`.split(" "), { cwd: scratch });

  const browser = await launchChromium();
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  page.setDefaultTimeout(PATIENCE_MS);
  const [requests, complaints]: [string[], string[]] = [[], []];
  page.on("request", (request) => requests.push(request.url()));
  // What the page's policy blocks is never requested, but the browser complains of it.
  page.on("console", (message) => complaints.push(message.text()));
  const address = pathToFileURL(join(scratch, "results", "report.html")).href;
  await page.goto(address);
  await page.screenshot({ path: join(REPOSITORY, ".cache", "screenshots", "report-page.png"), fullPage: true });

  await t.test("a statistic has a plot and a table, with a mark and a row for each point", async () => {
    const card = page.locator("#results figure", { hasText: "server.utilisation" }).first();
    await assertSize(card.locator("svg"), 400, 200);
    const marks = await Promise.all((await card.locator("svg circle").all()).map((mark) => mark.boundingBox()));
    const centres = marks.map((box) => box && [box.x + box.width / 2, box.y + box.height / 2].map(Math.round).join());
    assert.equal(new Set(centres).size, 6);
    await assertSize(card.locator("table"), 400, 100);
    const rows = await card.locator("tbody tr").allInnerTexts();
    assert.equal(rows.length, 6);
    for (const row of rows) assert.match(row, /\t0\.\d+\t.*± ?0\.\d+.*\t4$/);
  });

  for (const section of ["histograms", "series"]) {
    await t.test(`the section "${section}" has a curve across its plot for each point`, async () => {
      const plot = page.locator(`#${section} figure`, { hasText: "server.queue" }).locator("svg");
      await assertSize(plot, 400, 200);
      const boxes = await Promise.all((await plot.locator("polyline").all()).map((line) => line.boundingBox()));
      const heights = boxes.flatMap((box) => (box && box.width > 300 ? [box.height] : []));
      assert.ok(heights.length >= 6 && Math.max(...heights) > 20, `their heights are ${heights.join(", ")}`);
    });
  }

  await t.test("the diagram is a picture that the browser can decode", async () => {
    const picture = page.locator("#model img");
    assert.ok((await picture.evaluate((image: HTMLImageElement) => image.naturalWidth)) > 300);
    await assertSize(picture, 300, 60);
  });

  await t.test("the filters of the sequence chart hide rows and bring them back", async () => {
    const rows = (port: string): Locator =>
      page.locator(".message:visible", { has: page.getByText(port, { exact: true }) });
    const counts = (): Promise<number[]> => Promise.all(["jobs", "done", "notes"].map((port) => rows(port).count()));
    const filter = (name: string): Locator => page.getByRole("checkbox", { name, exact: true });
    await assertSize(rows("jobs").locator("span"), 100, 10);
    const [jobs = 0, done = 0, notes = 0] = await counts();
    assert.ok(jobs > 20 && notes > 20 && done === 2 * notes, `${jobs}, ${done} and ${notes} rows`);
    await filter("jobs").uncheck();
    assert.deepEqual(await counts(), [0, done, notes]);
    await filter("clerk").uncheck();
    assert.deepEqual(await counts(), [0, notes, 0]);
    await filter("jobs").check();
    await filter("clerk").check();
    assert.deepEqual(await counts(), [jobs, done, notes]);
  });

  await t.test("the user's markup stays text", async () => {
    for (const place of ["header p", "#results tbody th", "#histograms", ".names", ".message"]) {
      assert.notEqual(await page.locator(place, { hasText: MARKUP }).count(), 0, place);
    }
    // An axis has room only for the end of a long label.
    assert.notEqual(await page.locator("#results svg", { hasText: "<b id=injected>" }).count(), 0);
    assert.equal(await page.locator("#injected, [onerror], script").count(), 0);
    assert.equal(await page.title(), "Staffing");
  });

  await t.test("it asks for nothing but itself", () => {
    assert.deepEqual(
      requests.filter((url) => !url.startsWith("data:")),
      [address],
    );
    assert.deepEqual(complaints, []);
  });
});

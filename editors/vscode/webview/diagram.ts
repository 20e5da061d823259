// The script of the diagram's page: shows the SVG, and handles the mouse and the keys.
import type { FromPage, ToPage } from "../src/messages";
import { Camera } from "./camera";

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };

const ZOOM_STEP = 1.25;
const PAN_STEP = 40;
/** A press that moves fewer pixels than this is a click. */
const DRAG_THRESHOLD = 4;

function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}`);
  return found;
}

const extension = acquireVsCodeApi();
const [viewport, canvas, notice] = [element("viewport"), element("canvas"), element("notice")];
const camera = new Camera(viewport, canvas);
const drawingStyle = new CSSStyleSheet();
document.adoptedStyleSheets = [drawingStyle];
let shown: { subject: string; svg: string } | undefined;

function draw(subject: string, svg: string): void {
  if (shown?.subject === subject && shown.svg === svg) return;
  const parsed = new DOMParser().parseFromString(svg, "image/svg+xml");
  const drawing = parsed.documentElement;
  if (!(drawing instanceof SVGSVGElement) || parsed.querySelector("parsererror")) {
    notice.textContent = "The server sent a diagram that is not valid SVG.";
    return;
  }
  // The content security policy forbids <style> elements, so the rules move into a sheet of the page's own.
  const style = drawing.querySelector("style");
  drawingStyle.replaceSync(style?.textContent ?? "");
  style?.remove();
  canvas.replaceChildren(drawing);
  camera.resize(drawing.viewBox.baseVal.width, drawing.viewBox.baseVal.height);
  if (shown?.subject !== subject) camera.fit();
  shown = { subject, svg };
}

function reveal(target: EventTarget | null): void {
  const source = target instanceof Element ? target.closest<SVGElement>("[data-file]") : null;
  const { file, line = 1, column = 1 } = source?.dataset ?? {};
  if (file) extension.postMessage({ kind: "reveal", file, line: Number(line), column: Number(column) });
}

window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
  notice.textContent = data.kind === "notice" ? data.text : "";
  viewport.classList.toggle("stale", data.kind === "notice");
  if (data.kind === "draw") draw(data.subject, data.svg);
});

let press: { x: number; y: number; isDrag: boolean } | undefined;
viewport.addEventListener("pointerdown", (event) => {
  press = { x: event.clientX, y: event.clientY, isDrag: false };
});
viewport.addEventListener("pointermove", (event) => {
  if (!press || event.buttons === 0) return;
  const [dx, dy] = [event.clientX - press.x, event.clientY - press.y];
  if (!press.isDrag && Math.hypot(dx, dy) < DRAG_THRESHOLD) return;
  viewport.setPointerCapture(event.pointerId);
  press = { x: event.clientX, y: event.clientY, isDrag: true };
  camera.pan(dx, dy);
});
viewport.addEventListener("click", (event) => {
  if (!press?.isDrag) reveal(event.target);
  press = undefined;
});
viewport.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    // A pinch on a touchpad arrives as a wheel event with Ctrl.
    if (event.ctrlKey || event.metaKey) camera.zoom(Math.exp(-event.deltaY / 300), event.clientX, event.clientY);
    else camera.pan(-event.deltaX, -event.deltaY);
  },
  { passive: false },
);

const zoomIn = (): void => camera.zoom(ZOOM_STEP);
const zoomOut = (): void => camera.zoom(1 / ZOOM_STEP);
const fit = (): void => camera.fit();
element("zoom-in").addEventListener("click", zoomIn);
element("zoom-out").addEventListener("click", zoomOut);
element("fit").addEventListener("click", fit);

const keys: Record<string, () => void> = {
  "+": zoomIn,
  "=": zoomIn,
  "-": zoomOut,
  "0": fit,
  ArrowLeft: () => camera.pan(PAN_STEP, 0),
  ArrowRight: () => camera.pan(-PAN_STEP, 0),
  ArrowUp: () => camera.pan(0, PAN_STEP),
  ArrowDown: () => camera.pan(0, -PAN_STEP),
};
window.addEventListener("keydown", (event) => {
  if (!event.ctrlKey && !event.metaKey && !event.altKey) keys[event.key]?.();
});

extension.postMessage({ kind: "ready" });

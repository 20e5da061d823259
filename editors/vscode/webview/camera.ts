// Fits, zooms and pans the drawing in its viewport.

const MARGIN = 16;
/** Fitting does not blow a small drawing up beyond this. */
const LARGEST_FIT = 1.5;
const LARGEST_ZOOM = 8;

export class Camera {
  private x = 0;
  private y = 0;
  private scale = 1;
  private size = { width: 1, height: 1 };
  /** Until the user moves it, the drawing stays fitted as it or the window changes. */
  private isFitted = true;

  constructor(
    private readonly viewport: HTMLElement,
    private readonly canvas: HTMLElement,
  ) {
    new ResizeObserver(() => this.keepFitted()).observe(viewport);
  }

  resize(width: number, height: number): void {
    this.size = { width, height };
    this.keepFitted();
  }

  fit(): void {
    this.scale = this.fittingScale();
    this.x = (this.viewport.clientWidth - this.size.width * this.scale) / 2;
    this.y = (this.viewport.clientHeight - this.size.height * this.scale) / 2;
    this.place(true);
  }

  pan(dx: number, dy: number): void {
    this.x += dx;
    this.y += dy;
    this.place(false);
  }

  /** The point (x, y) of the viewport stays where it is. */
  zoom(factor: number, x = this.viewport.clientWidth / 2, y = this.viewport.clientHeight / 2): void {
    const scale = Math.min(Math.max(this.scale * factor, this.fittingScale() / 4), LARGEST_ZOOM);
    this.x = x - ((x - this.x) * scale) / this.scale;
    this.y = y - ((y - this.y) * scale) / this.scale;
    this.scale = scale;
    this.place(false);
  }

  private keepFitted(): void {
    if (this.isFitted) this.fit();
  }

  private fittingScale(): number {
    const room = (length: number): number => Math.max(length - 2 * MARGIN, 1);
    const { clientWidth, clientHeight } = this.viewport;
    return Math.min(room(clientWidth) / this.size.width, room(clientHeight) / this.size.height, LARGEST_FIT);
  }

  private place(isFitted: boolean): void {
    this.isFitted = isFitted;
    Object.assign(this.canvas.style, {
      left: `${this.x}px`,
      top: `${this.y}px`,
      width: `${this.size.width * this.scale}px`,
      height: `${this.size.height * this.scale}px`,
    });
  }
}

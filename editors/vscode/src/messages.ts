// What the extension and the diagram's page send each other.

export type ToPage =
  /** A new `subject` resets the zoom. */
  { kind: "draw"; subject: string; svg: string } | { kind: "notice"; text: string };

export type FromPage =
  | { kind: "ready" }
  /** `file` is a URI. Lines and columns start at 1. */
  | { kind: "reveal"; file: string; line: number; column: number };

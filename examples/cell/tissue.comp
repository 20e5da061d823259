// A sheet of cells, of which only one corner has glucose. The others live on what leaks to them.
// Try `--set width=10 --set height=10 --set cell.cyto.leak=0.8`.

use cbio.cell.Cell;

/// How many neighbours the place `i` has in a row of `n`.
fn neighbours(i: int, n: int) -> int {
  return (i > 1 ? 1 : 0) + (i < n ? 1 : 0);
}

component Tissue {
  param width: int(1..*) = 4;
  param height: int(1..*) = 3;
  /// The stock of the cell in the corner.
  param glucose: int(0..*) = 5000;
  configurator {
    for x in 1..width {
      for y in 1..height {
        let nex = neighbours(x, width) + neighbours(y, height);
        part cell[x, y]: Cell(nex = nex, glucose = x == 1 && y == 1 ? glucose : 0);
        // A connector without a position takes the lowest free one.
        if x > 1 { connect cell[x - 1, y].ex <-> cell[x, y].ex; }
        if y > 1 { connect cell[x, y - 1].ex <-> cell[x, y].ex; }
      }
    }
  }
}

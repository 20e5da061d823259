// The cell of Röhl & Uhrmacher 2008, whose examples the comments refer to. The structure is the paper's; the
// behaviour and its rates are only an illustration. Try `--set mito=10`, or `--top TwoMitochondria`.
package cbio.cell;

use cbio.interfaces.*;
use cbio.roles.Exchange;

/// A fixed composition (Example 3). Its parts name interfaces, and each gets that interface's only implementation.
component TwoMitochondria {
  part cyto: Cytoplasm(mito = 2);
  part nucleus: Nucleus;
  part mito1: Mitochondrion;
  part mito2: Mitochondrion;
  connect cyto.trans <-> nucleus.t;
  connect cyto.en[1] <-> mito1.e;
  connect cyto.en[2] <-> mito2.e;
}

/// A cell whose structure follows from its parameters (Examples 5 and 6). It runs until its glucose is used up.
@version("1.0")
@concept("http://purl.obolibrary.org/obo/CL_0000000")
@profile(assumptions = "The cell neither grows nor divides. Glucose that leaves through an open port is lost.")
component Cell {
  /// The number of mitochondria.
  param mito: int(1..1000) = 2;
  /// The number of connections to other cells.
  param nex: int(0..*) = 1;
  param glucose: int(0..*) = 1000;
  port ex: Exchange[nex];

  part cyto: OpenCytoplasm(mito = mito, glucose = glucose);
  part nucleus: Nucleus;
  connect cyto.trans <-> nucleus.t;
  configurator {
    for i in 1..mito {
      part mitochondrion[i]: Mitochondrion;
      connect cyto.en[i] <-> mitochondrion[i].e;
    }
    for i in 1..nex { connect this.ex[i] <-> cyto.ex[i]; }
  }
}

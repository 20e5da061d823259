// The contracts of a cell's parts. A composition is checked against these alone.
package cbio.interfaces;

use cbio.roles.*;

/// All of a cell but its nucleus and mitochondria (Example 2).
@concept("http://purl.obolibrary.org/obo/GO_0005737")
@profile(assumptions = "Well mixed: where a molecule is does not matter.")
interface Cytoplasm {
  /// How many mitochondria it feeds.
  param mito: int(1..*) = 1;
  port trans: TransReq;
  port en: EnergyReq[1..*];
}

/// A cytoplasm that also trades with other cells (Example 5).
@concept("http://purl.obolibrary.org/obo/GO_0005737")
@profile(assumptions = "Well mixed. Glucose crosses to a neighbour in no time.")
interface OpenCytoplasm {
  param mito: int(1..*) = 1;
  /// The stock of glucose at the start.
  param glucose: int(0..*) = 1000;
  port trans: TransReq;
  port en: EnergyReq[1..*];
  port ex: Exchange[0..*];
}

@concept("http://purl.obolibrary.org/obo/GO_0005634")
interface Nucleus {
  /// `~` mirrors a role: what the cytoplasm sends, the nucleus receives.
  port t: ~TransReq;
}

@concept("http://purl.obolibrary.org/obo/GO_0005739")
interface Mitochondrion {
  port e: ~EnergyReq;
}

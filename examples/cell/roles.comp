// A role groups the events of one conversation, as seen from one side (Example 1).
package cbio.roles;

use cbio.molecules.*;

/// Gives glucose away and gets energy for it.
role EnergyReq {
  in atp: ATP;
  out gly: Glucose;
}

/// Asks for genes to be transcribed.
role TransReq {
  in mrna: MRNA;
  out factorA: FactorA;
  out factorB: FactorB;
}

/// Shares glucose with another cell. Events pair up by direction and type, not by name, so this role fits itself.
role Exchange {
  in uptake: Glucose;
  out release: Glucose;
}

// What the parts of a cell send each other.
package cbio.molecules;

abstract type Molecule { }

/// A batch of the cell's energy carrier.
@concept("https://www.kegg.jp/entry/C00002")
type ATP extends Molecule { amount: int(1..*) = 1 }

@concept("https://www.kegg.jp/entry/C00031")
type Glucose extends Molecule { }

/// Transcription factors: each switches one gene on.
type FactorA extends Molecule { }
type FactorB extends Molecule { }

enum Gene { a, b }

/// The transcript of a gene.
type MRNA extends Molecule { gene: Gene }

// The nucleus and the mitochondrion. Their ports are bound by default, since they have the names of the roles' events.
package cbio.organelles;

use cbio.interfaces.{Mitochondrion, Nucleus};
use cbio.molecules.*;

/// Burns one glucose at a time, while the rest waits (Example 6).
@profile(assumptions = "Respiration is a single step with a fixed yield. The rates are made up.")
component RespiringMitochondrion implements Mitochondrion {
  /// The mean time that one glucose takes.
  param duration: float(0..*) = 1.5;
  param atpPerGlucose: int(1..38) = 30;
  model {
    in gly: Glucose;
    out atp: ATP;
    stat busy: level = active(Respiring) ? 1 : 0;
    state Resting { on gly => Respiring; }
    state Respiring {
      defer gly;
      after exponential(duration) => Resting { emit atp(ATP(amount = atpPerGlucose)); }
    }
  }
}

/// Answers each factor with a transcript of its gene.
@profile(assumptions = "Any number of transcriptions run side by side. The rates are made up.")
component TranscribingNucleus implements Nucleus {
  param duration: time = 5;
  model {
    in factorA: FactorA;
    in factorB: FactorB;
    out mrna: MRNA;
    stat transcripts: counter;
    fn transcribe(gene: Gene) {
      transcripts.add(1);
      emit mrna(MRNA(gene = gene)) after duration;
    }
    on factorA { transcribe(Gene.a); }
    on factorB { transcribe(Gene.b); }
  }
}

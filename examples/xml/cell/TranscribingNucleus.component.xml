<?xml version="1.0" encoding="UTF-8"?>
<component xmlns="urn:compsim" format="1" name="TranscribingNucleus"
    implements="Nucleus" href="Nucleus.interface.xml">
  <documentation>Answers each factor with a transcript of its gene.</documentation>
  <parameter name="duration" type="time" default="5"/>
  <model href="TranscribingNucleus.scxml"/>
</component>

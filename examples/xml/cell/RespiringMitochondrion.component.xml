<?xml version="1.0" encoding="UTF-8"?>
<component xmlns="urn:compsim" format="1" name="RespiringMitochondrion"
    implements="Mitochondrion" href="Mitochondrion.interface.xml">
  <documentation>Burns one glucose at a time, while the rest waits.</documentation>
  <parameter name="duration" type="float(0..*)" default="1.5"/>
  <parameter name="atpPerGlucose" type="int(1..38)" default="30"/>
  <model href="RespiringMitochondrion.scxml"/>
</component>

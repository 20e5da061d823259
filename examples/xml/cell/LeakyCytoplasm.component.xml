<?xml version="1.0" encoding="UTF-8"?>
<component xmlns="urn:compsim" format="1" name="LeakyCytoplasm"
    implements="OpenCytoplasm" href="OpenCytoplasm.interface.xml">
  <documentation>Feeds its mitochondria at random, and lets some glucose leak to the neighbours.</documentation>
  <parameter name="gap" type="float(0..*)" default="2.0"/>
  <parameter name="leak" type="float(0..0.9)" default="0.1"/>
  <binding port="en" event="gly" to="feed"/>
  <model href="LeakyCytoplasm.scxml"/>
</component>

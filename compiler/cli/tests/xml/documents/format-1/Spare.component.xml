<?xml version="1.0" encoding="UTF-8"?>
<component xmlns="urn:compsim"
    format="1"
    name="Spare"
    package="sample.all"
    module="sample.xml"
    implements="Station"
    href="Station.interface.xml">
  <model href="Spare.scxml"/>
</component>

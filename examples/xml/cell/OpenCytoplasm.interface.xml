<?xml version="1.0" encoding="UTF-8"?>
<interface xmlns="urn:compsim" format="1" name="OpenCytoplasm" xmlns:sawsdl="http://www.w3.org/ns/sawsdl"
    sawsdl:modelReference="http://purl.obolibrary.org/obo/GO_0005737">
  <documentation>All of a cell but its nucleus and mitochondria. It also trades with other cells.</documentation>
  <profile>
    <entry name="assumptions" value="Well mixed. Glucose crosses to a neighbour in no time."/>
  </profile>
  <parameter name="mito" type="int(1..*)" default="1"/>
  <parameter name="glucose" type="int(0..*)" default="1000">
    <documentation>The stock of glucose at the start.</documentation>
  </parameter>
  <port name="trans" role="TransReq" href="TransReq.role.xml"/>
  <port name="en" role="EnergyReq" href="EnergyReq.role.xml" min="1" max="*"/>
  <port name="ex" role="Exchange" href="Exchange.role.xml" min="0" max="*"/>
  <implementation href="LeakyCytoplasm.component.xml"/>
</interface>

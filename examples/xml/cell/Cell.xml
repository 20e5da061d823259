<?xml version="1.0" encoding="UTF-8"?>
<!-- The cell of Röhl & Uhrmacher 2008 as linked documents. Importing this one brings in the rest. -->
<component xmlns="urn:compsim" format="1" name="Cell" version="1.0" xmlns:sawsdl="http://www.w3.org/ns/sawsdl"
    sawsdl:modelReference="http://purl.obolibrary.org/obo/CL_0000000">
  <documentation>A cell whose structure follows from its parameters.</documentation>
  <!-- Only the stylesheet names this interface, so no part links to it. -->
  <import href="Mitochondrion.interface.xml"/>
  <parameter name="mito" type="int(1..1000)" default="2">
    <documentation>The number of mitochondria.</documentation>
  </parameter>
  <parameter name="nex" type="int(0..*)" default="1">
    <documentation>The number of connections to other cells.</documentation>
  </parameter>
  <parameter name="glucose" type="int(0..*)" default="1000"/>
  <port name="ex" role="Exchange" href="Exchange.role.xml" positions="nex"/>
  <part name="cyto" type="OpenCytoplasm" href="OpenCytoplasm.interface.xml">
    <argument name="mito" expr="mito"/>
    <argument name="glucose" expr="glucose"/>
  </part>
  <part name="nucleus" type="Nucleus" href="Nucleus.interface.xml"/>
  <connection>
    <from part="cyto" port="trans"/>
    <to part="nucleus" port="t"/>
  </connection>
  <stylesheet href="cell.xsl"/>
</component>

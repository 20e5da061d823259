<?xml version="1.0" encoding="UTF-8"?>
<interface xmlns="urn:compsim" format="1" name="Mitochondrion" xmlns:sawsdl="http://www.w3.org/ns/sawsdl"
    sawsdl:modelReference="http://purl.obolibrary.org/obo/GO_0005739">
  <port name="e" role="EnergyReq" href="EnergyReq.role.xml" mirrored="true"/>
  <implementation href="RespiringMitochondrion.component.xml"/>
</interface>

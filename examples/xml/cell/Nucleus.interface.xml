<?xml version="1.0" encoding="UTF-8"?>
<interface xmlns="urn:compsim" format="1" name="Nucleus" xmlns:sawsdl="http://www.w3.org/ns/sawsdl"
    sawsdl:modelReference="http://purl.obolibrary.org/obo/GO_0005634">
  <port name="t" role="TransReq" href="TransReq.role.xml" mirrored="true"/>
  <implementation href="TranscribingNucleus.component.xml"/>
</interface>

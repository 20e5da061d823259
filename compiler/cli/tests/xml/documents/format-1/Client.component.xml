<?xml version="1.0" encoding="UTF-8"?>
<component xmlns="urn:compsim"
    format="1"
    name="Client"
    package="sample.all"
    module="sample.xml">
  <port name="link" role="Link&lt;Job>" href="Link.role.xml" mirrored="true"/>
  <output name="sent" type="Job" href="sample.all.xsd#Job"/>
  <model href="Client.pdevs.xml"/>
</component>

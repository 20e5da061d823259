<?xml version="1.0" encoding="UTF-8"?>
<component xmlns="urn:compsim"
    format="1"
    name="Machine"
    package="sample.all"
    module="sample.xml"
    implements="Station"
    href="Station.interface.xml"
    default="true">
  <parameter name="costs" type="map&lt;string, float>" default="prices()"/>
  <parameter name="first" type="Job" href="sample.all.xsd#Job" default="Job(id = 2, tags = [&quot;a&quot;])"/>
  <configurator>
    <for name="i" from="1" to="size(link)">
      <binding port="link" position="i" event="answer" to="replies" element="i"/>
    </for>
  </configurator>
  <model href="Machine.scxml"/>
</component>

<?xml version="1.0" encoding="UTF-8"?>
<interface xmlns="urn:compsim"
    format="1"
    name="Station"
    package="sample.all"
    module="sample.xml">
  <profile>
    <entry name="assumptions" value="None."/>
  </profile>
  <parameter name="lanes" type="int(1..*)" default="2"/>
  <require condition="lanes &lt; 9" message="&quot;too wide&quot;"/>
  <port name="link" role="Link&lt;Job>" href="Link.role.xml" min="0" max="*"/>
  <input name="lane" type="int" length="lanes" optional="true"/>
  <implementation name="Machine" href="Machine.component.xml"/>
  <implementation name="Spare" href="Spare.component.xml"/>
</interface>

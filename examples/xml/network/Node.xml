<?xml version="1.0" encoding="UTF-8"?>
<component id="Node" version="1">
  <param name="id" type="int" value="1"/>
  <port name="transport" isFacet="false"><type name="Transport" version="1.0"/></port>
  <composition><type name="Protocol" version="1"/><name>protocol</name></composition>
  <composition><type name="User" version="1"/><name>user</name></composition>
  <connection fromComponent="protocol" fromPort="mail" toComponent="user" toPort="mail"/>
  <connection fromComponent="this" fromPort="transport" toComponent="protocol" toPort="transport"/>
</component>

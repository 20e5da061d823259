<?xml version="1.0" encoding="UTF-8"?>
<!-- The network of Röhl & Uhrmacher 2006 in that paper's dialect. The Java classes are made up, and import as gaps. -->
<component>
  <id name="Network" version="1"/>
  <param name="nodes" type="int" value="2"/>
  <mapper>example.net.AddNodes</mapper>
  <composition><type name="Transporter" version="1"/><name>trans</name></composition>
  <composition>
    <type name="Node" version="1"/>
    <name>node1</name>
    <parameter name="id" value="1"/>
  </composition>
  <composition>
    <type name="Node" version="1"/>
    <name>node2</name>
    <parameter name="id" value="2"/>
  </composition>
  <connection fromComponent="trans" fromPort="transport" toComponent="node1" toPort="transport"/>
  <connection fromComponent="trans" fromPort="transport" toComponent="node2" toPort="transport"/>
</component>

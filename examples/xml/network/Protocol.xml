<?xml version="1.0" encoding="UTF-8"?>
<component id="Protocol" version="1">
  <port name="transport" isFacet="false"><type name="Transport" version="1.0"/></port>
  <port name="mail" isFacet="true"><type name="Mail" version="1.0"/></port>
  <model><impl>example.net.Protocol</impl></model>
</component>

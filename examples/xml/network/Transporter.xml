<?xml version="1.0" encoding="UTF-8"?>
<component id="Transporter" version="1">
  <param name="nodes" type="int" value="2"/>
  <port name="transport" isFacet="true"><type name="Transport" version="1.0"/></port>
  <portmapping name="transport">
    <mapping declName="send" implName="fromNodes"/>
    <mapping declName="receive" implName="toNodes"/>
  </portmapping>
  <model id="TransporterModel" version="1"/>
</component>

<?xml version="1.0" encoding="UTF-8"?>
<!-- The transport layer, as its provider sees it. -->
<interface>
  <id name="Transport" version="1.0"/>
  <port name="send" type="example.osi.Message" isInput="1"/>
  <port name="receive" type="example.osi.Message" isInput="0"/>
</interface>

<?xml version="1.0" encoding="UTF-8"?>
<module xmlns="urn:compsim"
    format="1"
    name="base">
  <package name="sample.base"/>
  <constant name="LIMIT" type="int" expr="9"/>
  <declaration name="Colour" href="sample.base.xsd#Colour"/>
  <declaration name="Shape" href="sample.base.xsd#Shape"/>
</module>

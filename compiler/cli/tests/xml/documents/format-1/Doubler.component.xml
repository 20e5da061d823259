<?xml version="1.0" encoding="UTF-8"?>
<component xmlns="urn:compsim"
    format="1"
    name="Doubler"
    package="sample.all"
    module="sample.xml">
  <input name="numbers" type="int"/>
  <output name="doubled" type="int"/>
  <coupling via="double">
    <from port="numbers"/>
    <to port="doubled"/>
  </coupling>
</component>

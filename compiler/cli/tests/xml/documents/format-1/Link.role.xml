<?xml version="1.0" encoding="UTF-8"?>
<role xmlns="urn:compsim"
    format="1"
    name="Link"
    package="sample.all"
    module="sample.xml">
  <typeParameter name="T"/>
  <input name="ask" type="T">
    <documentation>What is asked.</documentation>
  </input>
  <output name="answer"/>
</role>

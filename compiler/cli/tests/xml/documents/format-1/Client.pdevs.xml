<?xml version="1.0" encoding="UTF-8"?>
<pdevs xmlns="urn:compsim"
    format="1"
    name="Client"
    component="Client.component.xml">
  <output name="ask" type="Job" href="sample.all.xsd#Job"/>
  <input name="answer"/>
  <variable name="left" type="time" expr="1"/>
  <timeAdvance expr="left"/>
  <outputFunction>
    <code>
      emit ask(Job());
      emit sent(Job(id = 3));
    </code>
  </outputFunction>
  <internalTransition>
    <code>left = 3;</code>
  </internalTransition>
  <externalTransition>
    <code>left -= elapsed;</code>
  </externalTransition>
  <confluentTransition>
    <code>internal();</code>
  </confluentTransition>
</pdevs>

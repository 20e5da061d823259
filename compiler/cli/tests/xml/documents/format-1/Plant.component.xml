<?xml version="1.0" encoding="UTF-8"?>
<component xmlns="urn:compsim"
    format="1"
    name="Plant"
    package="sample.all"
    module="sample.xml">
  <comment place="below">the end</comment>
  <parameter name="clients" type="int(0..3)" default="2"/>
  <input name="extra" type="int" optional="true"/>
  <part name="station" type="Station" href="Station.interface.xml">
    <argument name="lanes" expr="2"/>
    <using type="Machine" href="Machine.component.xml">
      <argument name="first" expr="Job(id = 4)"/>
    </using>
  </part>
  <part name="the doubler" type="Doubler" href="Doubler.component.xml"/>
  <part name="again" type="Doubler" href="Doubler.component.xml"/>
  <coupling>
    <from port="extra"/>
    <to part="station" port="lane" position="1"/>
  </coupling>
  <coupling>
    <from part="the doubler" port="doubled"/>
    <to part="station" port="lane" position="2"/>
  </coupling>
  <coupling>
    <from part="again" port="doubled"/>
    <to part="station" port="lane" position="2"/>
  </coupling>
  <configurator>
    <let name="all" type="list&lt;int>" expr="[1, 2]"/>
    <for name="i" in="all">
      <part name="client" type="Client" href="Client.component.xml">
        <comment place="beside">beside a part</comment>
        <index expr="i"/>
        <index expr="1"/>
      </part>
      <coupling via="number">
        <from part="client" port="sent">
          <index expr="i"/>
          <index expr="1"/>
        </from>
        <to part="the doubler" port="numbers"/>
      </coupling>
      <coupling via="number">
        <from part="client" port="sent">
          <index expr="i"/>
          <index expr="1"/>
        </from>
        <to part="again" port="numbers"/>
      </coupling>
      <choose>
        <when condition="i == clients">
          <connection>
            <from part="client" port="link">
              <index expr="i"/>
              <index expr="1"/>
            </from>
            <to part="station" port="link" position="i"/>
            <pairs>
              <pair from="ask" to="ask"/>
              <pair from="answer" to="answer"/>
            </pairs>
          </connection>
        </when>
        <when condition="i > 5"/>
        <otherwise>
          <connection>
            <from part="client" port="link">
              <index expr="i"/>
              <index expr="1"/>
            </from>
            <to part="station" port="link"/>
          </connection>
        </otherwise>
      </choose>
    </for>
  </configurator>
</component>

<?xml version="1.0" encoding="UTF-8"?>
<module xmlns="urn:compsim"
    format="1"
    name="sample">
  <import href="base.xml"/>
  <package name="sample.all">
    <comment>Every construct of the language, with comments wherever they can stand.</comment>
    <comment>A second paragraph.</comment>
    <comment place="beside">beside the package</comment>
  </package>
  <use package="sample.base">
    <item name="Colour"/>
    <item name="Shape" as="Figure"/>
    <item name="LIMIT"/>
  </use>
  <use package="sample.base" all="true"/>
  <constant name="TWICE" type="int" expr="2 * LIMIT">
    <documentation>Twice as much.</documentation>
    <comment>inside</comment>
  </constant>
  <constant name="GREETING" expr="&quot;&lt;a href=\&quot;x\&quot;>&amp;amp; ]]&gt; \u{1}\t'&quot;"/>
  <declaration name="Job" href="sample.all.xsd#Job"/>
  <declaration name="Percent" href="sample.all.xsd#Percent"/>
  <declaration name="Jobs" href="sample.all.xsd#Jobs"/>
  <declaration name="Task" href="sample.all.xsd#Task"/>
  <declaration name="Hue" href="sample.all.xsd#Hue"/>
  <declaration name="Pair" href="sample.all.xsd#Pair"/>
  <declaration name="Box" href="sample.all.xsd#Box"/>
  <declaration name="Crate" href="sample.all.xsd#Crate"/>
  <declaration name="Größe" href="sample.all.xsd#Größe"/>
  <declaration name="Mode" href="sample.all.xsd#Mode"/>
  <function name="largest" result="int">
    <typeParameter name="T" bound="Figure" href="sample.base.xsd#Shape"/>
    <parameter name="shapes" type="list&lt;T>"/>
    <parameter name="least" type="int"/>
    <code>
      // the first line
      var most = least; // beside a statement

      for shape in shapes {
        // a block
        // comment
        if shape.corners > most { most = shape.corners; } else if most &lt; 0 { break; } else { continue; }
      }
      match most {
        1, 2 => { return 0; },
        _ => { }
      }
      // in the middle
      while most > 99 &amp;&amp; most &lt; 1000 { most -= 1; }
      return most;
    </code>
  </function>
  <function name="number" result="int">
    <parameter name="job" type="Job" href="sample.all.xsd#Job"/>
    <code>return job.id;</code>
  </function>
  <function name="double" result="int">
    <parameter name="n" type="int"/>
    <code>return 2 * n;</code>
  </function>
  <function name="prices" result="map&lt;string, float>">
    <code>
      var all: map&lt;string, float>;
      all["tea"] = 1.5;
      return all;
    </code>
  </function>
  <declaration name="Link" href="Link.role.xml"/>
  <declaration name="Station" href="Station.interface.xml"/>
  <declaration name="Machine" href="Machine.component.xml"/>
  <declaration name="Spare" href="Spare.component.xml"/>
  <declaration name="Client" href="Client.component.xml"/>
  <declaration name="Doubler" href="Doubler.component.xml"/>
  <declaration name="Plant" href="Plant.component.xml"/>
</module>

<?xml version="1.0" encoding="UTF-8"?>
<role xmlns="urn:compsim" format="1" name="EnergyReq">
  <documentation>Gives glucose away and gets energy for it.</documentation>
  <input name="atp" type="ATP" href="molecules.xsd#ATP"/>
  <output name="gly" type="Glucose" href="molecules.xsd#Glucose"/>
</role>

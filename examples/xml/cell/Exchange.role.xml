<?xml version="1.0" encoding="UTF-8"?>
<role xmlns="urn:compsim" format="1" name="Exchange">
  <documentation>Shares glucose with another cell.</documentation>
  <input name="uptake" type="Glucose" href="molecules.xsd#Glucose"/>
  <output name="release" type="Glucose" href="molecules.xsd#Glucose"/>
</role>

<?xml version="1.0" encoding="UTF-8"?>
<role xmlns="urn:compsim" format="1" name="TransReq">
  <documentation>Asks for genes to be transcribed.</documentation>
  <input name="mrna" type="MRNA" href="molecules.xsd#MRNA"/>
  <output name="factorA" type="FactorA" href="molecules.xsd#FactorA"/>
  <output name="factorB" type="FactorB" href="molecules.xsd#FactorB"/>
</role>

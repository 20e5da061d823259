<?xml version="1.0" encoding="UTF-8"?>
<model xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="CompiledModel" name="TransporterModel">
  <inport type="example.osi.Message">fromNodes</inport>
  <outport type="example.osi.Message">toNodes</outport>
  <impl>example.net.Transporter</impl>
</model>

<?xml version="1.0" encoding="UTF-8"?>
<component id="User" version="1">
  <port name="mail" isFacet="false"><type name="Mail" version="1.0"/></port>
  <model><impl>example.mail.User</impl></model>
</component>

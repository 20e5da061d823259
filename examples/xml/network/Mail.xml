<?xml version="1.0" encoding="UTF-8"?>
<!-- What a user hands to its protocol, and gets from it. -->
<interface>
  <id name="Mail" version="1.0"/>
  <port name="post" type="example.mail.Letter" isInput="1"/>
  <port name="deliver" type="example.mail.Letter" isInput="0"/>
</interface>

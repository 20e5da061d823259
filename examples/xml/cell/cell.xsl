<?xml version="1.0" encoding="UTF-8"?>
<!-- The configurator of the cell: it keeps what the component has, and adds mitochondria and outside connections. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="urn:compsim" xmlns:comp="urn:compsim">
  <xsl:param name="mito"/>
  <xsl:param name="nex"/>

  <xsl:template match="/comp:component">
    <xsl:copy>
      <xsl:copy-of select="@* | *"/>
      <xsl:call-template name="mitochondria"/>
      <xsl:call-template name="exchanges"/>
    </xsl:copy>
  </xsl:template>

  <xsl:template name="mitochondria">
    <xsl:param name="i" select="1"/>
    <xsl:if test="$i &lt;= $mito">
      <part name="mitochondrion" type="Mitochondrion"><index expr="{$i}"/></part>
      <connection>
        <from part="cyto" port="en" position="{$i}"/>
        <to part="mitochondrion" port="e"><index expr="{$i}"/></to>
      </connection>
      <xsl:call-template name="mitochondria"><xsl:with-param name="i" select="$i + 1"/></xsl:call-template>
    </xsl:if>
  </xsl:template>

  <xsl:template name="exchanges">
    <xsl:param name="i" select="1"/>
    <xsl:if test="$i &lt;= $nex">
      <connection>
        <from port="ex" position="{$i}"/>
        <to part="cyto" port="ex" position="{$i}"/>
      </connection>
      <xsl:call-template name="exchanges"><xsl:with-param name="i" select="$i + 1"/></xsl:call-template>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>

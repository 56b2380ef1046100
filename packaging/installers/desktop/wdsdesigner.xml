<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-wdsdesigner">
    <comment>WDS Designer project</comment>
    <sub-class-of type="application/json"/>
    <icon name="wdsdesigner"/>
    <glob pattern="*.wdsd"/>
  </mime-type>
</mime-info>

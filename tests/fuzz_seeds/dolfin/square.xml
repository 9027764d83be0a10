<?xml version="1.0" encoding="UTF-8"?>
<dolfin xmlns:dolfin="http://fenicsproject.org">
  <mesh celltype="triangle" dim="2">
    <vertices size="4">
      <!-- in no "order" -->
      <vertex index="3" x="0" y="2.0e+00"/>
      <vertex y='0' x='0' index='0'/>
      <vertex index="1" x = "1" y="0"/><vertex index="2"
        x="1" y="2"/>
    </vertices>
    <cells size="2">
      <triangle index="0" v0="0" v1="1" v2="2"/>
      <triangle index="1" v0="0" v1="3" v2="2"/>
    </cells>
  </mesh>
</dolfin>

<?xml version="1.0" encoding="UTF-8"?>
<manifest identifier="{{ identifier }}_manifest" xmlns="http://www.imsglobal.org/xsd/imsccv1p1/imscp_v1p1">
  <metadata>
    <schema>IMS Content</schema>
    <schemaversion>1.1.3</schemaversion>
  </metadata>
  <organizations/>
  <resources>
    <resource identifier="{{ identifier }}" type="imsqti_xmlv1p2">
      <file href="{{ paths['assessment.xml'] }}"/>
      <dependency identifierref="{{ identifier }}_settings"/>
    </resource>
    <resource identifier="{{ identifier }}_settings" href="{{ paths['assessment_meta.xml'] }}"
              type="associatedcontent/imscc_xmlv1p1/learning-application-resource">
      <file href="{{ paths['assessment_meta.xml'] }}"/>
    </resource>
  </resources>
</manifest>

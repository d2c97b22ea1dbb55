<?xml version="1.0" encoding="utf-8"?>
<KeePassFile>
  <Meta><RecycleBinUUID>AQEBAQEBAQEBAQEBAQEBAQ==</RecycleBinUUID></Meta>
  <Root><Group><Name>Database</Name>
    <Group><Name>Büro</Name>
      <Entry>
        <String><Key>Title</Key><Value>Café</Value></String>
        <String><Key>Password</Key><Value ProtectInMemory="True"> größer &amp; 10 </Value></String>
        <String><Key>Notes</Key><Value>one	tab
two lines</Value></String>
      </Entry>
    </Group>
    <Group><UUID>AQEBAQEBAQEBAQEBAQEBAQ==</UUID><Name>Müll</Name><Group><Name>Old</Name><Entry/></Group></Group>
  </Group></Root>
</KeePassFile>

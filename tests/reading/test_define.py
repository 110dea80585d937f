import pytest

from pkreport.reading.source import ColumnInfo

DEFINE = """<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" xmlns:def="http://www.cdisc.org/ns/def/v2.1">
<ItemGroupDef Name="ADPC"><Description><TranslatedText>Concentrations</TranslatedText></Description>
  <ItemRef ItemOID="1"/><ItemRef ItemOID="2"/></ItemGroupDef>
<ItemDef OID="1" Name="COHORT" DataType="text"><Description>
  <TranslatedText xml:lang="fr">Cohorte</TranslatedText>
  <TranslatedText xml:lang="en">Cohort</TranslatedText></Description></ItemDef>
<ItemDef OID="2" Name="DOSED" DataType="integer" def:DisplayFormat="DATE9."/></ODM>"""


def test_define_xml_gives_labels_and_types(opened, tmp_path):
    (tmp_path / "Define.XML").write_text(DEFINE, encoding="utf-8")
    source = opened("COHORT,DOSED\n1,22281\n")
    assert source.label == "Concentrations"
    assert source.columns == {
        "COHORT": ColumnInfo("Cohort", "text"),
        "DOSED": ColumnInfo("", "date"),
    }


@pytest.mark.parametrize("content", [DEFINE[:200], '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'])
def test_a_broken_define_xml_costs_only_the_labels(opened, tmp_path, content):
    (tmp_path / "define.xml").write_text(content, encoding="utf-8")
    source = opened("COHORT,DOSED\n1,22281\n")
    assert source.rows == 1
    assert source.readings[0].reading.startswith("define.xml cannot be read")

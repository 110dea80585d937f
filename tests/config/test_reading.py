import pytest
from pydantic import ValidationError

from pkreport.config.reading import ReadingSettings


def test_settings_are_accepted_as_yaml_gives_them():
    settings = ReadingSettings(separator="Tab", text="subjid", sheet=2021, missing=-99)
    assert (settings.separator, settings.text) == ("\t", ("SUBJID",))
    assert (settings.sheet, settings.missing) == ("2021", ("-99",))


@pytest.mark.parametrize(
    "wrong", [{"encoding": "klingon"}, {"encoding": "hex"}, {"separator": "::"}, {"separator": '"'}]
)
def test_unusable_settings_are_refused(wrong):
    with pytest.raises(ValidationError, match=next(iter(wrong))):
        ReadingSettings(**wrong)

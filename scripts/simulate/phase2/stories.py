"""What befalls particular patients. It is scripted, so that every figure has something to find."""

from dataclasses import dataclass

from scripts.simulate.events import Event


@dataclass(frozen=True)
class Story:
    week: int = 0  # the visit at which it begins; the last one attended, for those who leave
    left_for: str = ""
    event: Event | None = None
    delay: int = 0  # days from that visit to the event
    liver: dict[str, float] | None = None  # the peak rise of each test, in upper limits of normal
    antibodies: str = ""  # the course of anti-drug antibodies
    clotted: tuple[str, ...] = ()  # visits whose blood count could not be run


def _withdrawn(week: int, event: Event, delay: int = 0, antibodies: str = "") -> Story:
    return Story(week, "ADVERSE EVENT", event, delay, antibodies=antibodies)


def _liver_injury(week: int, alt: float, bilirubin: float) -> Story:
    """Hepatocellular, with jaundice and little cholestasis: a potential Hy's law case."""
    event = Event("Drug-induced liver injury", 45, "SEVERE", True, True, STOPPED)
    peaks = {"ALT": alt, "AST": 0.7 * alt, "BILI": bilirubin, "ALP": 0.5}
    return Story(week, "ADVERSE EVENT", event, liver=peaks)


def _raised_alt(week: int, alt: float) -> Story:
    """Raised aminotransferases alone, which settle while treatment goes on."""
    event = Event("Alanine aminotransferase increased", 28, "MODERATE" if alt > 3 else "MILD", True)
    return Story(week, event=event, liver={"ALT": alt, "AST": 0.55 * alt})


STOPPED = "DRUG WITHDRAWN"
FATAL_INFARCT = Event("Myocardial infarction", 0, "SEVERE", serious=True, fatal=True)
ANAPHYLAXIS = Event("Anaphylactic reaction", 1, "SEVERE", True, True, STOPPED)
FLARE = Event("Rheumatoid arthritis", 40, "MODERATE")

# By dose, and by the order of randomisation within that arm.
STORIES = {
    (0, 2): Story(8, "LACK OF EFFICACY", FLARE, 5),
    (0, 6): Story(12, event=Event("Hyperbilirubinaemia", 21), liver={"BILI": 2.2}),
    (0, 9): Story(12, "LACK OF EFFICACY", FLARE, 2),
    (0, 11): Story(clotted=("Baseline",)),
    (0, 13): Story(4, "WITHDRAWAL BY SUBJECT"),
    (0, 17): Story(16, event=Event("Hip fracture", 70, "SEVERE", serious=True), delay=11),
    (0, 20): Story(16, "LACK OF EFFICACY"),
    (0, 24): Story(8, "LOST TO FOLLOW-UP"),
    (0, 28): _withdrawn(12, Event("Rheumatoid arthritis", 18, "SEVERE", action=STOPPED), 6),
    (150, 3): _withdrawn(16, ANAPHYLAXIS, antibodies="persistent"),
    (150, 8): _raised_alt(12, 3.4),
    (150, 12): Story(2, "LOST TO FOLLOW-UP"),
    (150, 15): _raised_alt(8, 1.8),
    (150, 18): Story(20, "LACK OF EFFICACY", FLARE, 4, antibodies="persistent"),
    (150, 23): Story(16, "DEATH", FATAL_INFARCT, 17),
    (150, 27): Story(8, "WITHDRAWAL BY SUBJECT"),
    (150, 31): Story(12, event=Event("Pneumonia", 16, "MODERATE", serious=True), delay=6),
    (150, 36): Story(16, event=Event("Feels shaky after lunch", 2), delay=3),
    (450, 1): _raised_alt(8, 4.6),
    (450, 4): _raised_alt(20, 1.7),
    (450, 7): _liver_injury(12, alt=11.5, bilirubin=3.1),
    (450, 11): _withdrawn(8, Event("Pneumonia", 14, "SEVERE", True, True, STOPPED), 5),
    (450, 15): _raised_alt(16, 3.1),
    (450, 17): Story(clotted=("Baseline",)),
    (450, 19): Story(12, "WITHDRAWAL BY SUBJECT"),
    (450, 22): _raised_alt(12, 6.3),
    (450, 26): Story(4, "PROTOCOL DEVIATION"),
    (450, 30): _raised_alt(8, 3.0),
    (450, 36): _liver_injury(12, alt=7.4, bilirubin=2.3),
}

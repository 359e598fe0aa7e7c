"""What a marker's label means, in Plug-in Gait, Helen Hayes, CAST, IOR, OpenSim, Qualisys and Motive sets."""

import re
from functools import lru_cache
from typing import NamedTuple

from gaitwatch.gait.files.tables.names import joint_named

LEFT, RIGHT, MIDDLE = 0, 1, None
_OUT, _IN = "(lat|lateral|out|outer|outside)", "(med|medial|in|inner|inside)"
_META = "(mt|mth|mtp|met|meta|toe|forefoot|fm|fmt|mh|metatarsal|metatarsalhead|tarsalmetahead)"
_KNEE, _ANKLE = "(kn|knee?|epi|con|(femoral)?(epi)?condyle)", "(ank|ankle|mall?|malleolus)"
_CENTRE = "(jc|jointcent(er|re)|cent(er|re)|joint)(dynamic)?"

_PAIRED = {
    "asis": "asis?|ias|fwt|sias|eias|waistfront|front(waist|hip)|hipfront|anteriorsuperioriliacspine",
    "psis": "psis?|ips|bwt|sips|eips|waistback|back(waist|hip)|hipback|posteriorsuperioriliacspine",
    "hip_centre": f"hjc|fep|hip{_CENTRE}",
    "knee_centre": f"kjc|feo|knee{_CENTRE}",
    "ankle_centre": f"ajc|tio|ankle{_CENTRE}",
    "hip": "hip",
    "trochanter": "gtr?|gtro|gtroc|ftc|tro|troc|troch|(great|greater)?trochanter",
    "knee": f"kne|knee1?|knl|knel|lk|lkn|lkne|lknee|lek|fle|lfe|lfc|lepi?|le|lcon"
    f"|{_KNEE}{_OUT}|{_OUT}{_KNEE}",
    "knee_medial": f"knm|knem|mk|mkn|mkne|mknee|mek|fme|mfe|mfc|mepi?|me|mcon|{_KNEE}{_IN}|{_IN}{_KNEE}",
    "ankle": f"ank|ankle|anl|ankl|la|lank|lankle|lm|lma|lmal|mall?|malleolus|fal"
    f"|{_ANKLE}{_OUT}|{_OUT}{_ANKLE}",
    "ankle_medial": f"med|anm|ankm|ma|mank|mankle|mm|mma|mmal|mallm|tam|{_ANKLE}{_IN}|{_IN}{_ANKLE}",
    "heel": "hee|heel|heel(back|bottom)|fcc|ca|cal|calc|calcaneus|pca|phe|dhe",
    "toe": f"toe|toes|foot|met|smh|sm|2nd|d?2{_META}|{_META}2",
    "toe_medial": f"fmh|fm|1st|d?1{_META}|{_META}1|{_META}{_IN}|{_IN}toe|foot{_IN}",
    "toe_lateral": f"vmh|vm|5th|d?5{_META}|{_META}5|{_META}{_OUT}|{_OUT}toe|foot{_OUT}|smalltoe",
    "toe_tip": "toetip|bigtoe|hlx|hal|hallux|dp1|footindex",
    "shoulder": "sho|shoulder|shouldertop|should|a|ac|acr|acro|acromi(on|um)|sae|sat|cam|sjc",
    "elbow": f"elb|elbow|el|lel|lelb|lelbow|lee|hle|ejc|(elb|elbow){_OUT}|{_OUT}(elb|elbow)",
    "elbow_medial": f"em|mel|melb|melbow|mee|hme|(elb|elbow){_IN}|{_IN}(elb|elbow)",
    "wrist": f"wr|wri|wrist|wra|wl|lw|lwrist|rsp|rad|wjc|wrist({_OUT}|top|rad)"
    f"|{_OUT}wrist|radialstyloid|faradius",
    "wrist_medial": f"wrb|wm|mw|mwrist|usp|uhe|uln|wrist({_IN}|uln)|{_IN}wrist|ulnarstyloid|faulna",
    "hand": "fin|finger|hand|hand2|handout|hm2",
    "head": "fhd|bhd|head|temple|temp|ah|ph|headfront|headback|ear",
    "thigh": r"(thi|thigh|femur)\w*|(th|tc|t)\d|th(ap|ad|ld)|[lf]thi|(upper|lower|front|lat)thigh",
    "shank": r"(tib|shank|shin|shn)\w*|(sk|sh|shk|sc|tb|s)\d|ti(ap|ad)|tt|ttc|fax|hf|lsha|ati",
    "midfoot": r"midfoot\w*|foot\d|p[15]mt|lca|stl",
}
_MIDLINE = {
    "sacrum": "sacr?|sacral|sacrum|s1|s2|waistback|midpsis?",
    "c7": "c7|cv7|neck|backtop|spinetop",
    "sternum": "clav|sjn|ij|chesttop|suprasternale",
    "head": "head|(top|front|rear|back)head|head(top|front|side|back)|[tf]head|sgl",
}
CLUSTERS = ("thigh", "shank", "midfoot", "head")
"""Any number of markers may have these meanings."""
_MOST_CHARACTERS = 80


class Landmark(NamedTuple):
    subject: str
    name: str
    """A key of the tables above, or "joint" for one that only a skeleton has."""
    side: int | None
    label: str
    """Without the subject."""

    @property
    def may_be_an_elbow(self) -> bool:
        """IOR's `LLE` and `LME` are the knee's epicondyles. In some other sets they are the elbow's."""
        word = re.sub("[^a-z]|left|right", "", self.label.lower())
        return re.fullmatch("[lr]?([lm]e|(lat|med)(eral|ial)?epicondyle)[lr]?", word) is not None


@lru_cache(maxsize=4096)
def landmark_of(label: str) -> Landmark | None:
    """Whatever comes before the first words that name a marker is taken to name the subject."""
    label = label.strip()
    if len(label) > _MOST_CHARACTERS:
        return None
    for start in [0, *(found.end() for found in re.finditer(r"[:_ .|-]+", label))]:
        subject, rest = label[:start].rstrip(":_ .|-"), label[start:]
        if ":" not in rest and (meaning := _meaning(rest)):
            if re.search(r"(^|[:_ .])(l|r|left|right)$", subject, re.I):
                return None
            return Landmark(re.sub(r"(^|[:_ .])(v|virtual)$", "", subject, flags=re.I), *meaning, rest)
    return None


def _meaning(label: str) -> tuple[str, int | None] | None:
    word = re.sub(r"[^a-z0-9]|study$", "", label.lower())
    word = re.sub(r"^waist(left|right|l|r)(front|back)$", r"\1waist\2", word)
    for name, forms in _MIDLINE.items():
        if re.fullmatch(forms, word):
            return name, MIDDLE
    for pattern in ("(?P<side>left|right|l|r)(?:{})", "(?:{})(?P<side>left|right|l|r)"):
        for name, forms in _PAIRED.items():
            if found := re.fullmatch(pattern.format(forms), word):
                return name, LEFT if found["side"][0] == "l" else RIGHT
    return ("joint", MIDDLE) if joint_named(label) is not None else None

"""The columns that a file of positions may have."""

from wrsn_sim.files.tables.names import Role, Vocabulary

_THINGS = ("sensor", "node", "mote", "device", "target", "station", "point")
_ID_NAMES = [
    *(thing + tag for tag in ("id", "no", "number", "name") for thing in _THINGS),
    *("id", *_THINGS, "mac", "eui", "uid", "name", "label", "number", "no", "nr", "index", "idx"),
]


_AXIS_WORDS = ("", "pos", "position", "loc", "location", "coord", "coordinate", "axis", "utm")


def _axis(letter: str, *others: str) -> list[str]:
    """The names of a coordinate, such as `xpos` and `nodex`."""
    names = []
    for word in (*_AXIS_WORDS, *_THINGS):
        names += [letter + word, word + letter]
    return [*names, *others]


def _names(text: str) -> list[str]:
    return text.split()


VOCABULARY = Vocabulary(
    roles={
        "id": Role("", _ID_NAMES),
        "x": Role("length", _axis("x", "easting")),
        "y": Role("length", _axis("y", "northing")),
        "z": Role("", _axis("z", "height", "altitude", "alt", "elevation")),
        "lat": Role("angle", _names("lat latitude gpslat gpslatitude decimallatitude")),
        "lon": Role("angle", _names("lon long lng longitude gpslon gpslongitude decimallongitude")),
        "drain": Role("power", _names("drain drainrate powerdrain consumption powerconsumption")),
        "initial": Role("level", _names("initial initialenergy initiallevel initenergy e0")),
        "capacity": Role("energy", _names("capacity batterycapacity maxenergy emax")),
        "rate": Role("bit rate", _names("rate datarate bitrate")),
    },
    pairs=(("x", "y"), ("lat", "lon")),
    spelling="--{key} {flag} (deployment.{key}: {yaml})",
    examples="x_km or drain_mW",
    plain_form="Save it with one sensor a line, under the header x,y for metres or lat,lon for "
    "degrees.",
)

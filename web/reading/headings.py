"""What a column's heading says that it holds, in Spanish or English."""

from __future__ import annotations

import functools
import re
import unicodedata

_KINDS = {
    "date": "date dates fecha fechas fec daterep",
    "day": "day days dia dias",
    "week": "week weeks wk semana semanas sem se epiweek isoweek yearweek mmwrweek semepi",
    "month": "month months mes meses yearmonth",
    "quarter": "quarter trimestre",
    "year": "year years ano anos anio anyo yr",
    "period": "t time tiempo period periodo hour hours hora horas generation generacion",
    "epidemiological": "epi epiweek epidemiologica epidemiological mmwr mmwrweek se semepi",
    "identifier": "id ids uid code code3 codigo cod fips iso2 iso3 geoid zip postal postcode "
    "ubigeo "
    "nuts lat latitude latitud lon lng longitude",
    "group": "age edad sex sexo gender genero region provincia province state estado country pais "
    "county municipio comuna departamento ccaa group grupo site sitio district distrito zona zone",
    # These make `cases per week` and `new day` no time at all.
    "amount": "cases casos deaths muertes fallecidos defunciones per por new nuevos rate tasa mean "
    "media avg average count total incidence incidencia last ultimos",
}


def words_of(heading: object) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", str(heading)[:200])
    plain = unicodedata.normalize("NFKD", spaced.lower()).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z0-9]+", plain)


@functools.lru_cache(maxsize=1024)
def kinds_of(heading: object) -> frozenset[str]:
    words = {*words_of(heading)}
    found = {kind for kind, own in _KINDS.items() if words & {*own.split()}}
    if "amount" in found:
        return frozenset()
    if (
        len(words) > 1
        and words & {"t", "se"}
        and "period" in found
        and not words & {"time", "tiempo"}
    ):
        found.discard("period")  # as in `I(t)` or `T cells`
    if words in ({"long"}, {"longitud"}):
        found.add("longitude")  # or a length, unless there is a latitude too
    return frozenset(found - {"identifier"} if found & TIMES else found)


TIMES = frozenset({"date", "day", "week", "month", "quarter", "year", "period"})

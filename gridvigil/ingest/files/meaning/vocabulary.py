"""Other names for event fields: in five languages, in TOA4 exports and in IEC 61850-7-4."""

from typing import NamedTuple


class Names(NamedTuple):
    field: str
    names: str
    # The unit of a heading that states none. None: such a heading is not read.
    assume: str | None = None
    # Of several columns for one field, the lowest rank that has a value in a row is used.
    rank: int = 0
    # A word too common to show what the table is about. It counts only beside other fields of its kind.
    weak: bool = False
    remark: str = ""
    # An abbreviation means this field only where most of its values lie in this range.
    between: tuple[float, float] | None = None


FAULT_GASES = ("h2_ppm", "ch4_ppm", "c2h2_ppm", "c2h4_ppm", "c2h6_ppm", "co_ppm", "co2_ppm")
GASES = (*FAULT_GASES, "o2_ppm", "n2_ppm")
POWER_FACTOR = (
    "power factor, pf, fp, factor de potencia, fator de potencia, facteur de puissance, "
    "liquid power factor, lpf"
)
_FURFURAL = "fal furfural furaldehyde furfuraldehyde furaldehido furfuraldehido furaldeido furfuraldeido"
# These say nothing of whether it is a load or a rating.
POWER = "power, potencia, puissance, leistung, mva"

FIELDS = (
    Names("h2_ppm", "h2, hydrogen, hidrogeno, hidrogenio, hydrogene, wasserstoff", "ppm"),
    Names("ch4_ppm", "ch4, methane, metano, methan", "ppm"),
    Names(
        "c2h2_ppm", "c2h2, acetylene, acethylene, ethyne, acetileno, etino, acetylen, azetylen, ethin", "ppm"
    ),
    Names("c2h4_ppm", "c2h4, ethylene, ethene, etileno, eteno, ethylen, ethen, athylen", "ppm"),
    Names("c2h6_ppm", "c2h6, ethane, etano, ethan, athan", "ppm"),
    Names(
        "co_ppm",
        "co, carbon monoxide, monoxido de carbono, monoxyde de carbone, oxyde de carbone, kohlenmonoxid, "
        "kohlenstoffmonoxid, kohlenmonoxyd, monoxido",
        "ppm",
    ),
    Names(
        "co2_ppm",
        "co2, c02, carbon dioxide, dioxido de carbono, anhidrido carbonico, gas carbonico, "
        "dioxyde de carbone, gaz carbonique, kohlendioxid, kohlenstoffdioxid, kohlendioxyd",
        "ppm",
    ),
    Names("o2_ppm", "o2, oxygen, oxigen, oxigeno, oxigenio, oxygene, sauerstoff", "ppm"),
    Names("n2_ppm", "n2, nitrogen, nitrogeno, nitrogenio, azoto, azote, stickstoff", "ppm"),
    *(
        Names(
            field,
            "water, h2o, moisture, agua, humedad, umidade, humidade, eau, humidite, wasser, wassergehalt, "
            "feuchte, feuchtigkeit",
            assume,
        )
        for field, assume in (("moisture_ppm", "ppm"), ("moisture_pct", None), ("humidity_ppmv", None))
    ),
    Names(
        "moisture_pct",
        "rs, pct rs, relative saturation, rel saturation, relsat, saturation, water saturation, "
        "moisture saturation, saturacion relativa, saturacao relativa, saturation relative, "
        "relative sattigung, saturacion, saturacao, pct sat",
        "pct",
    ),
    Names(
        "oil_temp_c",
        "sample temp, sample temperature, sampling temperature, oil sample temperature, h2otmp, "
        "temperatura da amostra, temperatura de la muestra, temperatura de muestreo, temperatura da coleta, "
        "temperature de prelevement, probentemperatur",
        "c",
    ),
    # A sample's among a laboratory's results, and the transformer's own elsewhere.
    *(
        Names(
            field,
            "oil temp, oil temperature, fluid temp, fluid temperature, temperatura del aceite, "
            "temperatura do oleo, t aceite, t oleo, temperature de l'huile, oltemperatur, "
            "oeltemperatur, 油温",
            "c",
        )
        for field in ("oil_temp_c", "top_oil_c")
    ),
    Names(
        "top_oil_c",
        "top oil temp, top oil temperature, top oil, fluid temp top, oil temperature top, "
        "temperatura superior del aceite, temperatura del aceite superior, temperatura do topo do oleo, "
        "oil temperature indicator, 顶层油温",
        "c",
    ),
    Names("top_oil_c", "ot, oti", "c", rank=1, between=(-40, 150)),
    Names(
        "hot_spot_c",
        "hot spot, hot spot temperature, hottest spot temperature, winding hot spot, "
        "hotspot temperature, winding hot spot temperature, "
        "punto caliente, temperatura del punto caliente, ponto quente, "
        "temperatura do ponto quente, point chaud, heisspunkttemperatur",
        "c",
    ),
    Names(
        "hot_spot_c",
        "winding temperature, wti, hst, temperatura del devanado, temperatura do enrolamento, "
        "wicklungstemperatur",
        "c",
        rank=1,
        remark="a winding temperature indicator shows the hot spot",
        between=(-40, 200),
    ),
    Names("moisture_ppm", "siml h2o"),
    Names("moisture_pct", "siml h2o"),
    *(
        Names(field, "temp, tmp, temperature, temperatura, temperatur", "c", rank=1, weak=True)
        for field in ("oil_temp_c", "gas_temp_c", "ambient_temp_c")
    ),
    Names(
        "acidity_mg_koh_g",
        "acidity, acid, acidnum, acid number, acid no, total acid number, total acidity, tan, "
        "neutralization number, neutralisation number, neutralization, neutralisation, acidez, "
        "indice de acidez, indice de neutralizacion, numero de neutralizacion, indice de neutralizacao, "
        "acidite, indice d'acide, indice d'acidite, indice de neutralisation, saurezahl, saeurezahl, "
        "neutralisationszahl, numero acido, numero de acidez, neutralizacion, neutralizacao, 酸值",
        "mgkohg",
    ),
    Names("acidity_mg_koh_g", "in, nn, ia", "mgkohg", weak=True, between=(0, 0.99)),
    Names(
        "ift_mn_m",
        "ift, interfacial tension, interfacial, tension interfacial, tensao interfacial, "
        "tension interfaciale, grenzflachenspannung",
        "mnm",
    ),
    Names("ift_mn_m", "ti, tif", "mnm", weak=True, between=(8, 60)),
    Names("moisture_ppm", "微水, 水分", "ppm"),
    Names(
        "breakdown_kv",
        "breakdown, breakdown voltage, bdv, dielectric, dielectric strength, dielectric breakdown, "
        "dielectric breakdown voltage, electric strength, rigidez, 击穿电压, rigidez dielectrica, "
        "rigidez dieletrica, tension de ruptura, tensao de ruptura, tension de claquage, "
        "dielectric rigidity, rigidite dielectrique, durchschlagspannung, durchschlagsspannung",
        "kv",
    ),
    Names("breakdown_kv", "rd", "kv", weak=True, between=(5, 110)),
    Names(
        "tan_delta",
        "tan delta, tand, tg delta, tangente delta, dissipation factor, dielectric dissipation factor, ddf, "
        "factor de disipacion, fator de dissipacao, fator de perdas, facteur de dissipation, "
        "verlustfaktor, tg d, "
        "factor de perdidas, fator de perdas dieletricas, perdas dieletricas",
        "ratio",
    ),
    Names("tan_delta", POWER_FACTOR),
    *(Names("furan_ppb", f"{name}, 2 {name}") for name in _FURFURAL.split()),
    Names("furan_ppb", "furan, furans, furano, furanos, furane, furanes, furanne, furannes", rank=1),
    Names("humidity_ppmv", "humidity", "ppmv", weak=True),
    Names(
        "dew_point_c",
        "dew point, frost point, punto de rocio, ponto de orvalho, point de rosee, taupunkt",
        "c",
    ),
    Names("purity_pct", "purity, pureza, purete, reinheit", "pct"),
    Names(
        "so2_ppmv",
        "so2, sulphur dioxide, sulfur dioxide, dioxido de azufre, dioxido de enxofre, dioxyde de soufre, "
        "schwefeldioxid",
        "ppmv",
    ),
    Names("pressure_bar", "pressure, pres, presion, pressao, pression, druck, gasdruck"),
    Names("pressure_20c_bar", "p20, pressure 20c, pressure at 20c, pressure 20 deg c, pressure at 20 deg c"),
    Names("density_kg_m3", "density, densidad, densidade, densite, dichte", weak=True),
    Names("density_kg_m3", "den"),
    Names("gas_temp_c", "gas temp, gas temperature, temperatura del gas, gastemperatur", "c"),
    Names("topped_up_kg", "topped up, top up, refill, added"),
    Names("magnitude_pc", "apppadsch, apparent charge, pd, partial discharge, pd magnitude"),
    *(
        Names(field, "demand, load, power, demanda, carga, potencia, charge, puissance, last, leistung")
        for field in ("demand_mw", "demand_mva")
    ),
    Names("demand_mw", "active power, real power, p, potencia activa, puissance active, wirkleistung"),
    Names("demand_mva", "apparent power, s, potencia aparente, puissance apparente, scheinleistung"),
    Names("demand_mw", "mw", "mw"),
    Names("demand_mva", "mva", "mva", weak=True),
    Names(
        "ambient_temp_c",
        "ambient, ambient temp, ambient temperature, air temp, air temperature, temperatura ambiente, "
        "temperature ambiante, umgebungstemperatur",
        "c",
        weak=True,
    ),
    Names("duration_min", "duration, outage duration, downtime, duracion, duracao, duree, dauer"),
    Names("current_ka", "fault current, short circuit current, interrupted current, swa"),
    Names("cause", "outage cause, reason, causa, ursache", "", weak=True),
    Names("operations", "opcnt, opcntrs, operation count, operations count", ""),
    Names(
        "site",
        "substation, substation name, substn name, station, site name, subestacion, subestacao, poste, "
        "umspannwerk, standort",
        "",
    ),
    Names("site", "se, subest, 变电站", "", rank=1, weak=True),
    Names(
        "manufacturer",
        "mfr, mfgr, maker, make, manufacturer name, fabricante, marca, fabricant, constructeur, hersteller",
        "",
    ),
    Names(
        "aliases",
        "alias, other ids, other id, other names, former id, former name, old id, old name, previous id, "
        "legacy id, also known as",
        "",
    ),
    Names(
        "fluid",
        "fluid type, oil type, type of oil, liquid, liquid type, insulating fluid, insulating liquid, "
        "tipo de aceite, tipo de oleo, tipo de fluido, fluido, liquido aislante, liquido isolante, "
        "type d'huile, olsorte, isolierflussigkeit",
        "",
    ),
    Names(
        "cooling",
        "cooling type, cooling class, cooling method, type of cooling, refrigeracion, refrigeracao, "
        "tipo de refrigeracion, tipo de refrigeracao, enfriamiento, resfriamento, refroidissement, kuhlart",
        "",
    ),
    Names("in_service", "en servicio, em servico, em operacao, en service, in betrieb", ""),
    Names(
        "breakdown_method",
        "breakdown method, bdv method, breakdown test method, breakdown voltage method, dielectric method, "
        "dielectric test method, metodo de rigidez, norma de rigidez",
        "",
    ),
    Names("breakdown_method", "method, test method, standard, metodo, norma", "", rank=1, weak=True),
    Names(
        "tan_delta_temp_c",
        "tan delta temp, tan delta temperature, ddf temp, ddf temperature, pf temp, power factor temperature",
        "c",
    ),
    Names(
        "installed",
        "installation, install, install date, installed date, date installed, installation date, "
        "date in service, year in service, "
        "install year, year installed, installation year, commissioned, commissioning, commissioning date, "
        "commissioning year, year commissioned, in service date, in service year, energised, energized, "
        "fecha de instalacion, ano de instalacion, puesta en servicio, data de instalacao, "
        "ano de instalacao, mise en service, date de mise en service, annee de mise en service, "
        "inbetriebnahme",
        "",
    ),
    Names(
        "installed",
        "year mfg, mfg year, year of manufacture, manufacture year, manufactured, manufacture date, "
        "year built, year manufactured, date of manufacture, manufacturing year, mfg date, "
        "fecha de fabricacion, data de fabricacao, ano de fabricacion, ano de fabricacao, "
        "annee de fabrication, baujahr",
        "",
        rank=1,
        remark="the date of manufacture stands in for it",
    ),
    Names("site", "location", "", rank=1, weak=True),
    Names(
        "voltage_kv",
        "rated voltage, rated kv, primary kv, nennspannung, tension nominal, tensao nominal",
        "kv",
    ),
    Names("voltage_kv", "kv ratings, kv rating, kv, hv kv, hv voltage, primary voltage", "kv", rank=1),
    Names("voltage_kv", "voltage, tension, tensao, spannung", "kv", rank=2, weak=True),
    Names("rating_mva", "mva ratings, mva rating, rated mva", "mva"),
    Names("rating_mva", "mva", "mva", rank=1, weak=True),
    Names(
        "rating_mva",
        "rated power, rating, power rating, nameplate rating, capacity, rated capacity, potencia nominal, "
        "capacidad, puissance nominale, nennleistung",
    ),
    Names("rating_mva", "kva ratings, kva rating, rated kva", "kva", rank=1),
    Names("average_life_years", "average life, expected life", "years"),
)

_PLAIN_SERIALS = "serialnum, serial number, serial no, serial, numero de serie, no de serie, seriennummer"
# These come last among ids. Stored assets go by the tag or name beside them, and must keep that id.
_OTHER_SERIALS = (
    "serial nr, serial num, ser no, s/n, n deg de serie, n de serie, num de serie, nr de serie, "
    "nro de serie, serie, serien nr, fabriknummer, 出厂编号"
)
SERIAL_NUMBERS = f"{_PLAIN_SERIALS}, {_OTHER_SERIALS}"
# The columns that place a row. Within each, an earlier name outranks a later one.
ROLES = {
    "asset": "asset, asset id, equipnum, equipment id, equipment number, equipment no, equip no, "
    "asset number, asset no, asset name, transformer id, transformer no, transformer number, transformer, "
    "transformer name, equipment, equipment name, equipo, equipamento, equipement, betriebsmittel, "
    "transformador, transformateur, transformator, trafo, activo, ativo, appareil, bay, unit id, "
    f"设备名称, 设备编号, {_PLAIN_SERIALS}, designation, "
    f"tag, unit, name, codigo, id, {_OTHER_SERIALS}",
    "time": "sampledate, sample date time, date sampled, sampled, sampled date, sampling date, "
    "date of sample, date of sampling, collection date, date collected, fecha de muestreo, "
    "f muestreo, f muestra, "
    "fecha de la muestra, fecha de toma, data da amostra, data de amostragem, data da coleta, "
    "data de colheita, date de prelevement, date d'echantillonnage, probenahmedatum, probenahme, "
    "datum der probenahme, probendatum, entnahmedatum, 采样日期, 取样日期, "
    "timestamp, datetime, date and time, fecha y hora, data e hora, "
    "date et heure, horodatage, zeitstempel, datum uhrzeit, datum zeit, start, start time, start date, "
    "outage start, inicio, debut, beginn, date, fecha, data, datum, inspection date, reading date, "
    "measurement date, time, sample time, hora, heure, zeit, uhrzeit, ts, 日期, дата, test date, 试验日期, "
    "date of test, analysis date, fecha de analisis, data da analise, fecha de ensayo, data do ensaio",
    "end": "end, end time, end date, outage end, restored, fin, fim, ende",
    "apparatus": "apprtype, apparatus type, equipment type, asset type, asset class, tipo de equipo, "
    "tipo de equipamento, type d'equipement, type, tipo, typ",
    "component": "component, tank, compartment, enclosure, compartimento, compartiment, tanque, cuve, "
    "kessel, gasraum, sample point, sampling point",
    "kind": "kind",
    "source": "source",
    "revision": "revision",
    "withdrawn": "withdrawn",
    "exclude": "exclude, excluded, bad sample, excluir, excluido, excluida",
}
# One of each, in either order, also heads an id: "Transformer tag", "ID del equipo".
THINGS = (
    "asset, equipment, transformer, xfmr, tx, trafo, unit, reactor, breaker, bay, equipo, equipamento, "
    "equipement, transformador, transformateur, transformator, equip, transf, activo, ativo"
)
LABELS = (
    "id, no, n deg, nr, nro, num, number, tag, cod, code, ref, name, codigo, numero, nummer, nombre, nome, "
    "nom"
)
# Headings that mark an export as TOA4's, where furans are in ppb.
TOA4 = frozenset({"equipnum", "apprtype", "acidnum"})

# Words that add nothing to a heading.
FILLERS = frozenset(
    {"dissolved", "gas", "content", "concentration", "conc", "value", "result", "reading", "in", "of", "oil"}
    | {"de", "del", "do", "da", "du", "d", "l", "la", "en", "em", "im", "dans", "aceite", "oleo", "huile"}
    | {"ol", "contenido", "teor", "teneur", "gehalt", "disuelto", "dissous", "dga", "sf6", "avg", "the"}
)
# Of those, the ones that an abbreviated heading drops.
CONNECTIVES = frozenset({"de", "del", "do", "da", "du", "d", "l", "la", "of", "the"})
GAUGE = frozenset(
    {"gauge", "gage", "relative", "rel", "relativ", "relativa", "manometrica", "uberdruck", "effective"}
)
MAIN_TANK = "main tank, main, tanque principal, cuba principal, cuve principale, hauptkessel, principal"
TAP_CHANGER = (
    "on load tap changer, load tap changer, tap changer, tapchanger, oltc, ltc, cambiador de tomas, "
    "conmutador, comutador, cdbc, cdc, changeur de prises, regleur, stufenschalter"
)
DIVERTER = "diverter switch, diverter, divertor, div, ruptor, chave comutadora, lastumschalter"
SELECTOR = "tap selector, selector, sel, seletor, chave seletora, selecteur, wahler"


def listed(names: str) -> list[str]:
    return names.split(", ")
